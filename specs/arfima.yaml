# An ARFIMA mean with GARCH errors, for a series with long memory: the log of each day's range.
data: {file: ../sample_data/sp500.csv, column: log_range=log(log(high/low))}
mean: {fractional: true, ar: 1}
