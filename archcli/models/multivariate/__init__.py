"""Models of the conditional covariance of several series."""
