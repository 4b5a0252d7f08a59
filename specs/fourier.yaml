# The log variance as a flexible Fourier form in the last two shocks.
data: {file: ../sample_data/sp500.csv}
variance: {family: fourier, arch: 2, terms: 2}
