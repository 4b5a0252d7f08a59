# Dynamic conditional correlation on three exchange rates, with GJR variances and t errors.
#   archcli fit -s specs/dcc.yaml --save dcc-fit.yaml
#   archcli forecast -s dcc-fit.yaml --weights 0.5,0.3,0.2
data:
  file: ../sample_data/fx.csv
  columns: [dm, bp, sf]
  transform: log-returns
variance:
  family: dcc
  margins: gjr      # the univariate family of each variance; its own keys, such as arch, go here too
distribution: t
estimation:
  method: two-step  # or joint
