"""A planner's tables: sheets, CSV files and frames."""
