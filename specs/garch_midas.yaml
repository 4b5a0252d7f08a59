# GARCH-MIDAS: a long-run component that follows the last year's changes in the bill rate.
data: {file: ../sample_data/sp500.csv, with: ../sample_data/tbill.csv}
variance: {family: garch-midas, midas: d(rf), lags: 12}
estimation: {covariance: robust}
