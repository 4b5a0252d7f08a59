# Markov-switching GARCH with two regimes, started as MSGARCH starts it. --series gives their probabilities.
data: {file: ../sample_data/dem_gbp.csv}
mean: {constant: false}
variance: {family: ms-garch, regimes: 2}
estimation: {presample: stationary}
