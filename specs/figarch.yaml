# Long memory: the effect of a shock fades like a power of the lag.
data: {file: ../sample_data/sp500.csv}
variance: {family: figarch, truncation: 1000}
distribution: t
