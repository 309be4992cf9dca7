"""The built-in algorithms. They know capabilities, never problems."""
