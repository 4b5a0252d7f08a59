"""Tests on several series at once."""
