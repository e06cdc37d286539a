# As the paper states it, misprints included. papers/zika_mrdtm.yaml holds the errata.
name: zika_asymptomatic
description: Zika with asymptomatic carriers, in hosts (H) and vectors (V).
unit: individuals
states: {S_H: 40, E_H: 12, I_H: 5, R_H: 1, A_H: 2, S_V: 40, E_V: 7, I_V: 0.5}
parameters:
  Lambda_H: {distribution: normal, mean: 100, cv: 0.05}
  beta_H: {distribution: normal, mean: 0.02, cv: 0.05}
  rho: {distribution: normal, mean: 0.02, cv: 0.05}
  mu_H: {distribution: normal, mean: 1/(365*67.7), cv: 0.05}
  chi_H: {distribution: normal, mean: 0.02, cv: 0.05}
  phi: {distribution: normal, mean: 0.013, cv: 0.05}
  gamma: {distribution: normal, mean: 0.001, cv: 0.05}
  eta: {distribution: normal, mean: 0.002, cv: 0.05}
  Lambda_V: {distribution: normal, mean: 0.02, cv: 0.05}
  beta_V: {distribution: normal, mean: 0.0002, cv: 0.05}
  mu_V: {distribution: normal, mean: 1/21, cv: 0.05}
  delta_V: {distribution: normal, mean: 0.1, cv: 0.05}
definitions:
  F_H: beta_H*S_H*(I_V + rho*I_H)
  F_V: beta_V*S_V*I_H
equations:
  S_H: Lambda_H - F_H - mu_H*S_H
  E_H: F_H - (mu_H + chi_H)*E_H
  I_H: chi_H*phi*E_H - (mu_H + gamma + eta)*I_H
  R_H: gamma*I_H - mu_H*R_H
  A_H: chi_H*(1 - phi)*E_H - mu_H*A_H
  S_V: Lambda_V - F_V - mu_V*S_V
  E_V: F_V - (mu_V + delta_V)*E_V
  I_V: delta_V*E_V - mu_V*I_V
infection:
  new: {E_H: F_H, I_H: 0, E_V: F_V, I_V: 0}
time: {end: 100, step: 0.25, unit: days}
