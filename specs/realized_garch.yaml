# Realised GARCH, with Parkinson's measure of each day's variance from its high and low.
data: {file: ../sample_data/sp500.csv}
variance: {family: realized-garch, realized: parkinson}
distribution: t
