# Generalised hyperbolic errors. nu and lambda do much the same work, so one often ends on a bound.
data: {file: ../sample_data/dem_gbp.csv, column: return}
distribution: gh
