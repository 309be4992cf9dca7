"""IOHexperimenter's BBOB and PBO suites for mhbench."""
