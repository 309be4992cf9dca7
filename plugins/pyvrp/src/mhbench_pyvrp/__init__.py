"""PyVRP as a rival for mhbench."""
