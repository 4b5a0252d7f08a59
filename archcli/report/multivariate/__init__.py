"""The results for several series, as tables, JSON, CSV and pictures."""
