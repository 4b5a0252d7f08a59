# Skewed-t GJR margins on three exchange rates, joined by a t copula whose correlations move.
#   archcli forecast -s specs/copula.yaml --weights 0.5,0.3,0.2 --horizon 1
data:
  file: ../sample_data/fx.csv
  columns: [dm, bp, sf]
  transform: log-returns
variance:
  family: copula
  margins: gjr
  copula: t         # or normal
  dynamics: dcc     # or constant
distribution: skew-t  # of each margin
