"""The public functions, which join running, tuning and reports."""
