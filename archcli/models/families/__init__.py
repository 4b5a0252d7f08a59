"""Variance families, one to a file."""
