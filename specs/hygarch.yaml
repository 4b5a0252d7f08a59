# Long memory that can have a finite variance: it does if the amplitude is below one.
data: {file: ../sample_data/sp500.csv}
variance: {family: hygarch, truncation: 1000}
estimation: {covariance: robust}
