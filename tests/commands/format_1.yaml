format: 1
data: {transform: log-returns, scale: 100.0}
mean: {constant: true, ar: 1}
variance: {family: gjr, arch: 1, asymmetry: 1, garch: 1, targeting: false}
calendar: NYSE
distribution: t
parameters: {mu: 0.03, ar1: -0.1, omega: 0.05, alpha1: 0.04, gamma1: 0.12, beta1: 0.85, nu: 7.0}
fit:
  series: close
  label: '100*DLOG(CLOSE)'
  sample: {from: '1999-01-06', to: '2018-12-31', nobs: 5029}
  converged: true
  loglik: -6800.0
  held: [ar1, omega, alpha1, gamma1, beta1, nu]
  covariance_kind: opg
  covariance:
  - [0.0001, null, null, null, null, null, null]
  - [null, null, null, null, null, null, null]
  - [null, null, null, null, null, null, null]
  - [null, null, null, null, null, null, null]
  - [null, null, null, null, null, null, null]
  - [null, null, null, null, null, null, null]
  - [null, null, null, null, null, null, null]
  state:
    variance: [1.0]
    std_residual: [-2.0]
    disturbance: [1.5]
  own_lags: []
  regressor_means: []
  known_values: {}
  timeline: {frequency: daily, last: '2018-12-31', number: 5031, week: '1111100', anchor: '', step: 0, opens: 0, closes: 0}
