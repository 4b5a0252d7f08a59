# The errors' density is measured from a first fit, and the model is fitted again under it.
data: {file: ../sample_data/sp500.csv}
variance: {family: gjr}
distribution: semiparametric
