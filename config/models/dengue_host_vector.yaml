# As the paper states it, misprints included. papers/dengue_laplace.yaml holds the errata.
name: dengue_host_vector
description: Dengue in hosts (H) and vectors (V), as shares of each population.
unit: share of the population
states: {S_H: 0.9999, I_H: 1e-4, I_V: 5.71432e-5}
parameters:
  mu_H: {distribution: laplace, mean: 3.97e-5, scale: 1.985e-6}
  mu_V: {distribution: laplace, mean: 7.1429e-2, scale: 3.57145e-3}
  gamma_H: {distribution: laplace, mean: 1.4286e-1, scale: 7.143e-3}
  b: {distribution: laplace, mean: 0.25, scale: 0.0125}
  N_H: 50000
  A: 5000
  beta_H: {distribution: laplace, mean: 0.75, scale: 0.0375}
  beta_V: 1
  N_V: A/mu_H
definitions:
  F_H: b*beta_H*N_V/N_H*S_H*I_V
  F_V: b*beta_V*(1 - I_V)*I_H
equations:
  S_H: mu_H*(1 - S_H) - F_H
  I_H: F_H - (mu_H + gamma_H)*I_H
  I_V: F_V - mu_V*I_V
infection:
  new: {I_H: F_H, I_V: F_V}
time: {end: 150, step: 1.5, unit: days}
