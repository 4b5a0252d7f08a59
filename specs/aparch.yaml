# The power of the standard deviation is estimated; the errors are skewed.
data: {file: ../sample_data/nasdaq.csv}
variance: {family: aparch}
distribution: skew-t
estimation: {covariance: robust}
