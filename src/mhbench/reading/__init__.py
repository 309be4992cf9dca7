"""Users' files: text, sheets, numbers, references, settings, and finding instances."""
