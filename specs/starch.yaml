# A level that follows a random walk, seen through noise; both have ARCH. --series gives the level.
data: {file: ../sample_data/sp500.csv, column: vix, transform: none}
variance: {family: starch, arch: 1, garch: 1}
