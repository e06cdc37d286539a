# As the paper states it, misprints included. papers/zika_pareto.yaml holds the errata.
name: zika_two_sex
description: Zika in men (M), women (W) and vectors (V), spread by bites and by sex.
unit: share of the population
states: {S_M: 0.5, I_M: 0, S_W: 0.46, I_W: 0.04, I_V: 0.06}
parameters:
  q: 0.5016
  b: {distribution: pareto, shape: 3, scale: 1/3}
  m: {distribution: pareto, shape: 3, scale: 28/30}
  beta_V: {distribution: pareto, shape: 3, scale: 1/3}
  alpha: 0.7
  beta_W: 0.55
  beta_M: 0.55
  nu: {distribution: pareto, shape: 3, scale: 1/6}
  gamma: 1/6
  mu: 1.42e-5
definitions:
  F_M: b*m*beta_V*S_M*I_V + beta_M*S_M*I_W
  F_W: b*m*beta_V*S_W*I_V + beta_W*S_W*I_M
  F_V: b*alpha*(1 - I_V)*(I_M + I_W)
equations:
  S_M: q*mu - F_M - mu*S_M
  I_M: F_M - (gamma + mu)*I_M
  S_W: (1 - q)*mu - F_W - mu*S_W
  I_W: F_W - (gamma + mu)*I_W
  I_V: F_V - nu*I_V
infection:
  new: {I_M: F_M, I_W: F_W, I_V: F_V}
time: {end: 100, step: 0.1, unit: days}
