# The news impact curve may be shifted (kappa) as well as rotated (gamma1).
data: {file: ../sample_data/nasdaq.csv}
variance: {family: hentschel}
distribution: t
