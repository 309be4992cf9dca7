"""Simulated annealing and tabu search, on the neighbourhood capability."""
