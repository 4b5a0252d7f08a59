# Normal inverse Gaussian errors: skewed, with tails that are fat but leave every moment finite.
data: {file: ../sample_data/sp500.csv}
variance: {family: gjr}
distribution: nig
