# The variance as a kernel regression on yesterday's shock.
data: {file: ../sample_data/sp500.csv}
variance: {family: kernel, arch: 1}
