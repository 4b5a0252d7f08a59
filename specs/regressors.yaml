# Yesterday's VIX and an event in the variance, and a weekday in the mean.
data: {file: ../sample_data/sp500.csv}
mean:
  regressors: [monday]
variance:
  family: egarch
  regressors:
    - vix(-1)  # the sample is adjusted to the rows that have it
    - {name: selloff, from: 2018-02-02, to: 2018-02-09, effect: multiplicative}
