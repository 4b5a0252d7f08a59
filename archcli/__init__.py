"""ARCH-family volatility models on compiled equations."""

__version__ = "0.1.0"
