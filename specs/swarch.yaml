# Switching ARCH with three regimes and leverage. --series gives each regime's probability.
data: {file: ../sample_data/sp500.csv}
variance: {family: swarch, regimes: 3, arch: 1, asymmetry: 1}
distribution: t
