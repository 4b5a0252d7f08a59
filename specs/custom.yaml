# Your own equation, compiled like a built-in one. This is Engle and Ng's NAGARCH.
data: {file: ../sample_data/sp500.csv}
variance:
  family: custom
  equation: h = omega + alpha*(e(-1) - theta*sqrt(h(-1)))^2 + beta*h(-1)
start: {omega: 0.02, alpha: 0.08, theta: 0.5, beta: 0.85}  # these names are the parameters
bounds: {omega: [0, .inf], alpha: [0, 1], beta: [0, 1]}
