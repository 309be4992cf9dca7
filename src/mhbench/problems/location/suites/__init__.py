"""The built-in suites, and the values known for public instances."""
