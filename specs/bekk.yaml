# A full BEKK on two exchange rates, with a VAR(1) mean.
# The off-diagonal entries of A1 and B1 carry volatility from one series to the other.
#   archcli fit -s specs/bekk.yaml
#   archcli properties -s specs/bekk.yaml
data:
  file: ../sample_data/fx.csv
  columns: [dm, bp]
  transform: log-returns
mean:
  ar: 1
variance:
  family: bekk
  arch: 1
  garch: 1
distribution: normal
estimation:
  covariance: robust
