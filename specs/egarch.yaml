# EGARCH with Student's t errors. The closing prices become percent log returns.
data: {file: ../sample_data/sp500.csv, column: close, transform: log-returns}
variance: {family: egarch}
distribution: t
calendar: NYSE  # forecast dates skip the exchange's holidays
