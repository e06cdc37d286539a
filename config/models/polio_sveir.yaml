# As the paper states it, misprints included. papers/polio_beta.yaml holds the errata.
name: polio_sveir
description: Polio with vaccination, in susceptible, vaccinated, exposed, infected and recovered people.
unit: people
states: {S: 20, V: 15, E: 5, I: 5, R: 0}
parameters:
  Lambda: {distribution: beta, a: 4, b: 4, loc: 17/8, scale: 3/4}
  d: {distribution: beta, a: 4, b: 4, loc: 0.046835, scale: 0.01653}
  p: {distribution: beta, a: 4, b: 4, loc: 17/20, scale: 3/10}
  beta: {distribution: beta, a: 4, b: 4, loc: 17/200, scale: 3/100}
  theta: {distribution: beta, a: 4, b: 4, loc: 17/200, scale: 3/100}
  epsilon: {distribution: beta, a: 4, b: 4, loc: 17/400, scale: 3/200}
  d_I: {distribution: beta, a: 4, b: 4, loc: 17/250, scale: 3/125}
  gamma: {distribution: beta, a: 4, b: 4, loc: 17/4000, scale: 3/2000}
equations:
  S: Lambda - (d + p)*S - beta*S*I
  V: p*S - d*V - theta*beta*V*I
  E: beta*I*(S + theta*V) - (d + epsilon)*E
  I: epsilon*E - (d + gamma)*I
  R: gamma*I - d*R
infection:
  new: {E: beta*I*(S + theta*V), I: 0}
time: {end: 50, step: 0.1, unit: days}
