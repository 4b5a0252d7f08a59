"""Many fits: comparisons, backtests, panels and Monte Carlo, on local workers or Dask."""
