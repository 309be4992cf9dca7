"""Spreadsheets and public layouts in; tables and pictures out."""
