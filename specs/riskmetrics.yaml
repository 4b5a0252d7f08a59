# An exponentially weighted average. Give decay a `start` instead to estimate it.
data: {file: ../sample_data/fx.csv, column: bp, transform: log-returns}
mean: {constant: false}
variance: {family: riskmetrics}
parameters: {decay: 0.94}
