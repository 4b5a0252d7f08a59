"""Forecasts and simulations from a model with known parameters."""
