"""Running jobs in isolation, and keeping their results."""
