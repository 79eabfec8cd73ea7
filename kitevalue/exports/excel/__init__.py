"""The export to Excel."""
