format: 1
states: {x: 10}
parameters:
  k: {distribution: uniform, low: 0.5, high: 1.5}
  inflow: 2
equations:
  x: inflow - k*x
time: {end: 2, step: 0.1, unit: days}
