# HAR in logs, on Parkinson's measure of each day's variance from its high and low.
data: {file: ../sample_data/sp500.csv}
variance: {family: har, realized: parkinson, logs: true}
estimation: {covariance: hac}
