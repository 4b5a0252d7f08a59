# An ARFIMA mean with GARCH errors, for a series with long memory: the log of the VIX.
data: {file: ../sample_data/sp500.csv, column: log(vix), transform: none}
mean: {fractional: true}
distribution: t
