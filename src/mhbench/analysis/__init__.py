"""Summaries and statistics of finished runs."""
