# The model of Bollerslev, Engle and Nelson (1994), section 9.1: MA(1)-GARCH(1,1) with an
# impulse after each market closure. Their quotes are not public, so the estimates are not theirs.
data: {file: ../sample_data/fx.csv, column: dm, transform: log-returns}
mean: {ma: 1}
variance:
  family: garch
  regressors:
    - {name: closure, effect: impulse}
estimation: {presample: unconditional, covariance: all}
