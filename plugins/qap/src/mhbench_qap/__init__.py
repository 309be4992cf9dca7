"""The quadratic assignment problem for mhbench."""
