# ARMA errors with chosen lags, and a risk premium that grows with the volatility.
data: {file: ../sample_data/sp500.csv, from: 2005}
mean:
  ar: [1, 5]
  ma: 1
  in_mean: std
variance: {family: tgarch}
distribution: ged
