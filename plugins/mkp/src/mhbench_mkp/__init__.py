"""The multidimensional knapsack problem for mhbench."""
