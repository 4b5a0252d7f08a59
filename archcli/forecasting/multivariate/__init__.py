"""Forecasts and simulations of several series."""
