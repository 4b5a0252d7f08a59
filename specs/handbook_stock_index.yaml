# The model of Bollerslev, Engle and Nelson (1994), section 9.2, on a later sample than theirs:
# LeBaron's mean, an ARMA(2,1) in the damped news function, and generalised t errors.
# Their Saturday dummy is left out, since Saturday trading ended in 1952.
data: {file: ../sample_data/sp500.csv, column: close, transform: log-returns}
mean: {lebaron: true}
variance:
  family: general-egarch
  arch: 2
  garch: 2
  regressors:
    - {name: weekend_days, effect: multiplicative}
    - {name: holiday_days, effect: multiplicative}
distribution: generalized-t
calendar: NYSE
