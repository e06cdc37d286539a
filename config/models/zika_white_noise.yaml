# As the paper states it, misprints included. papers/zika_sde.yaml holds the errata.
name: zika_white_noise
description: Zika in men (M), women (F) and vectors (v), with white noise on all eight parameters.
unit: individuals
# The initial values, the noise and the times are assumed: the paper gives none.
states: {S_M: 500, I_M: 1, R_M: 0, S_F: 500, I_F: 1, R_F: 0, S_v: 500, E_v: 20, I_v: 20}
parameters:
  alpha: 0.167
  beta_1: 0.024
  beta_2: 0.242
  beta_3: 0.326
  beta_4: 0.100
  gamma: 0.333
  mu: 0.050
  Lambda: 5000
definitions:
  F_M: (beta_2*I_v + beta_4*I_F)*S_M
  F_F: (beta_1*I_M + beta_2*I_v)*S_F
  F_v: beta_3*(I_M + I_F)*S_v
equations:
  S_M: -F_M
  I_M: F_M - gamma*I_M
  R_M: gamma*I_M
  S_F: -F_F
  I_F: F_F - gamma*I_F
  R_F: gamma*I_F
  S_v: Lambda - F_v - mu*S_v
  E_v: F_v - (alpha + mu)
  I_v: alpha*E_v - mu*I_v
noise:
  beta_1: 0.02*beta_1
  beta_2: 0.02*beta_2
  beta_3: 0.02*beta_3
  beta_4: 0.02*beta_4
  gamma: 0.2*gamma
  mu: 0.2*mu
  Lambda: 0.02*Lambda
  alpha: 0.2*alpha
infection:
  new: {I_M: F_M, I_F: F_F, E_v: F_v, I_v: 0}
time: {end: 10, step: 0.01, dt: 0.0001, unit: days}
