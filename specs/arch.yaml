# Engle's original form: eight lags tied to one coefficient, with declining weights.
data: {file: ../sample_data/dem_gbp.csv, column: return}
variance: {family: arch, arch: 8, weights: linear}
