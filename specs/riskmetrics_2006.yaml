# Fourteen exponentially weighted averages, from 4 days to a year and a half. Nothing is estimated.
data: {file: ../sample_data/fx.csv, column: bp, transform: log-returns}
mean: {constant: false}
variance: {family: riskmetrics-2006, tau0: 1560, tau1: 4, kmax: 14}
