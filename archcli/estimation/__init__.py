"""Maximum likelihood: the optimiser, the covariance estimators and the result."""
