# Long memory, with a stronger response to falls and an estimated power.
data: {file: ../sample_data/nasdaq.csv}
variance: {family: fiaparch, truncation: 1000}
distribution: t
