"""Many fits of a system: comparisons and backtests."""
