"""A bridge to pymoo for mhbench."""
