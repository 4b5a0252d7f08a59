"""Fitting a system of several series, jointly or in two steps."""
