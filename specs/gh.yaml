# Generalised hyperbolic errors. nu and lambda do much the same work, so one often ends on a bound,
# and in a few thousand rows the 95% intervals of the three shapes may cover only 85% of the time.
data: {file: ../sample_data/dem_gbp.csv, column: return}
distribution: gh
