# GARCH(1,1) with normal errors, under the conventions of the accuracy benchmark
# of Fiorentini, Calzolari and Panattoni (1996).
data: {file: ../sample_data/dem_gbp.csv, column: return}
variance:
  family: garch
  arch: 1   # lags of the squared shock
  garch: 1  # lags of the variance
estimation:
  presample: benchmark
  covariance: all  # three standard errors side by side
