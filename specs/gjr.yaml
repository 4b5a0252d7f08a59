# GJR-GARCH(1,1): bad news raises the variance more than good news.
# Every parameter is given, so this spec can be simulated:
#   archcli simulate -s specs/gjr.yaml -n 20000 --seed 1 | archcli fit -f gjr
# On data the values are held; add --refit to estimate them.
variance:
  family: gjr
  arch: 1
  asymmetry: 1
  garch: 1
distribution: normal
parameters:
  mu: 0.03
  omega: 0.05
  alpha1: 0.04
  gamma1: 0.12
  beta1: 0.85
