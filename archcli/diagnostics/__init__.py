"""Tests on a series and on a fitted model."""
