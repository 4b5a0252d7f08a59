# Traders of three horizons: the squares of the last day, week and month.
data: {file: ../sample_data/sp500.csv}
variance: {family: harch, lags: [1, 5, 22]}
distribution: t
