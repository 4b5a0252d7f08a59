# Gallant and Tauchen's Hermite expansion. The starts free the terms of degree 5 and 6.
data: {file: ../sample_data/dem_gbp.csv, column: return}
distribution: snp
start: {hermite5: 0, hermite6: 0.02}
