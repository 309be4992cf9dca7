"""What needs both search and bounds: branching, repair, re-solving and the MIP model."""
