name: sir
description: An outbreak.
unit: share
states: {S: 1 - i0, I: i0, R: 0}
parameters:
  beta: {distribution: normal, mean: 0.3, cv: 0.05, truncate: [0, inf]}
  gamma: 1/10
  i0: 1e-2
definitions: {infection: beta*S*I}
equations:
  S: -infection
  I: infection - gamma*I
  R: gamma*I
infection: {new: {I: infection}, disease_free: {S: 1}}
time: {end: 60, step: 2}
