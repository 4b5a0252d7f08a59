# Score-driven volatility with leverage. Under fat tails, an outlier moves the variance only so far.
data: {file: ../sample_data/sp500.csv}
variance: {family: gas, asymmetry: 1}
distribution: fs-skew-t
