"""CP-SAT as a rival for mhbench."""
