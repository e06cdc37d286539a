title: Polio with generalized beta parameters
citation:
  authors: ["Bekiryazici, Z.", "Merdan, M.", "Kesemen, T."]
  title: Generalized beta parameters for a SVEIR-type random model of Polio transmission
  journal: AIP Conference Proceedings 2037, 020004
  year: 2018
  doi: 10.1063/1.5078459
model: polio_sveir.yaml
printed: polio_beta.csv

scenarios:
  normal_effects:
    parameters:
      Lambda: {distribution: normal, mean: 2.5, sd: 0.125}
      d: {distribution: normal, mean: 0.0551, sd: 0.002755}
      p: {distribution: normal, mean: 1, sd: 0.05}
      beta: {distribution: normal, mean: 0.1, sd: 0.005}
      theta: {distribution: normal, mean: 0.1, sd: 0.005}
      epsilon: {distribution: normal, mean: 0.05, sd: 0.0025}
      d_I: {distribution: normal, mean: 0.08, sd: 0.004}
      gamma: {distribution: normal, mean: 0.005, sd: 0.00025}
  # System (1), the deterministic one, prints the death rate that system (2) misprints.
  system_1:
    equations: &own_death_rate {I: epsilon*E - (d_I + gamma)*I}
    parameters: {Lambda: 2.5, d: 0.0551, p: 1, beta: 0.1, theta: 0.1, epsilon: 0.05, d_I: 0.08, gamma: 0.005}

runs:
  ode: {method: deterministic, scenario: system_1}
  dtm: {method: series, order: 4, statistic: deterministic, scenario: system_1}
  gbeta: {method: ensemble}
  normal: {method: ensemble, scenario: normal_effects}
  # The printed coefficients are held against these two, which never restart from a printed value.
  rdtm_gbeta: {method: series, order: 4}
  rdtm_normal: {method: series, order: 4, scenario: normal_effects}
  pade_gbeta: {method: pade, order: 3/2}
  pade_normal: {method: pade, order: 3/2, scenario: normal_effects}
  pade_recovered: {method: pade, order: 3/2, scenario: normal_effects}

errata:
  infected_death_rate:
    kind: misprint
    text: System (2) has {d} in place of {d_I} in the equation for {I}.
    evidence: System (1) and recurrence (14) have {d_I}, and the t term of (15) follows only from it.
    patch: {model: {equations: *own_death_rate}}
  second_moment:
    kind: slip
    text: In the term (5/6) {d} {d_I} {gamma} of the t³ coefficient of E[{R}], E[{d}²] seems to have been taken for E[{d}].
    evidence: That one change turns 0.0004591837553125 into the printed 0.0004418316219875.
    patch:
      runs:
        rdtm_gbeta: &squared {edits: {R: {3: coefficient + 5/6*(d^2 - d)*d_I*gamma}}}
        rdtm_normal: *squared
        pade_recovered: *squared
  fourth_coefficient:
    kind: slip
    text: The t⁴ coefficient of (15) is off in its fifth digit, for a reason not found, and (19) follows from it.
    evidence: Restarting from the printed coefficient gives the five numbers of (19). The coefficient itself counts as differing.
    patch: {runs: {pade_gbeta: {restarts: {I: {4: "eq. (15): t^4"}}}}}
  order_of_21:
    kind: misprint
    text: Equation (21) is called the [3, 2] approximant. It is the [3, 1] one.
    evidence: It has one exponential, and its numbers are those of [3, 1].
    patch: {runs: {pade_recovered: {order: 3/1}}}
  exponent_of_21:
    kind: misprint
    text: The exponent of (21) reads −11176746725, with a 1 in place of the decimal point.
    evidence: The [3, 1] approximant has −1.176746725.
    reads: {"eq. (21): rate": -1.176746725}

findings:
  missing_symbols:
    kind: note
    text: The equation for E in (14) lacks β in its second sum, and (20) lacks t inside sinh and cosh.
  last_digit:
    kind: cause
    text: One unit in the last digit, as rounding twice or a solver's loose tolerance would give.
  fourth_coefficient:
    kind: open
    text: >-
      The normal case agrees to ten digits, so a higher beta moment is the likely place. Tried:
      every moment, in one term or in all, replaced by another moment, by a power of a mean, or by zero.
  scatter:
    kind: cause
    text: The printed ensemble values scatter more than those of 100,000 members would. A smaller run may be the cause.

tables:
  table_1:
    caption: The parameters and their daily values
    layout: grid
    header: [Parameter, Description, Value]
    cells:
      - ["{d_S}", Death rate of the susceptible, =system_1.d]
      - ["{d_V}", Death rate of the vaccinated, =system_1.d]
      - ["{d_E}", Death rate of the exposed, =system_1.d]
      - ["{d_I}", Death rate of the infected, =system_1.d_I]
      - ["{d_R}", Death rate of the recovered, =system_1.d]
      - ["{Lambda}", Recruitment rate, =system_1.Lambda]
      - ["{p}", Vaccination rate, =system_1.p]
      - ["{beta}", Contact rate, =system_1.beta]
      - ["{theta}", One minus the vaccine's efficacy, =system_1.theta]
      - ["{epsilon}", Rate of becoming infectious, =system_1.epsilon]
      - ["{gamma}", Recovery rate, =system_1.gamma]
  table_2:
    caption: Largest coefficients of variation, in per cent
    layout: states
    columns: {Normal: max(normal.cv), Generalized beta: max(gbeta.cv)}
  table_3:
    caption: Infected people {I} by each method, with generalized beta parameters
    layout: times
    format: .3f
    states: [I]
    times: {end: 1.5, step: 0.1}
    columns: {Deterministic: ode, DTM: dtm, Simulation: gbeta.mean, RDTM: rdtm_gbeta, Modified: pade_gbeta}
  table_4:
    caption: Recovered people {R} by each method, with normal parameters
    layout: times
    format: .5f
    states: [R]
    times: {end: 2.5, step: 0.1}
    columns: {Deterministic: ode, DTM: dtm, Simulation: normal.mean, RDTM: rdtm_normal, Modified: pade_recovered}
  errors:
    caption: Errors against the simulation, equations (22) and (23)
    layout: grid
    formats: {Error (%): .2f}
    header: [State, "{t}", Method, Value, Simulation, Error (%)]
    cells:
      - ["{I}", =1.5, Random DTM, "=at(rdtm_gbeta.I, 1.5)", "=at(gbeta.I, 1.5)", "=at(error(rdtm_gbeta.I, gbeta.I), 1.5)"]
      - ["{I}", =1.5, Modified, "=at(pade_gbeta.I, 1.5)", "=at(gbeta.I, 1.5)", "=at(error(pade_gbeta.I, gbeta.I), 1.5)"]
      - ["{R}", =2.5, Random DTM, "=at(rdtm_normal.R, 2.5)", "=at(normal.R, 2.5)", "=at(error(rdtm_normal.R, normal.R), 2.5)"]
      - ["{R}", =2.5, Modified, "=at(pade_recovered.R, 2.5)", "=at(normal.R, 2.5)", "=at(error(pade_recovered.R, normal.R), 2.5)"]
  recurrence: {caption: "The random differential transform of the model, equation (14)", layout: recurrence}
  series:
    caption: The five-term series
    layout: formulas
    rows:
      (15) E[{I}], beta: rdtm_gbeta.I
      (16) E[{R}], beta: rdtm_gbeta.R
      (17) E[{I}], normal: rdtm_normal.I
      (18) E[{R}], normal: rdtm_normal.R
  closed_forms:
    caption: The Laplace–Padé modifications of the expected values
    layout: formulas
    rows:
      (19) E[{I}], beta: pade_gbeta.I
      (20) E[{I}], normal: pade_normal.I
      (21) E[{R}], normal: pade_recovered.R

figures:
  figure_1:
    caption: The distributions of the recruitment rate {Lambda}
    panels:
      - x: Recruitment rate {Lambda} (people per day)
        y: Probability density
        densities:
          - {of: normal_effects.Lambda, label: Normal}
          - {of: model.Lambda, label: Generalized beta}
          - {of: system_1.Lambda, label: Deterministic, colour: -1}
  figure_2:
    caption: Expected values
    panels:
      - states: &plotted [S, V, E, I]
        split: true
        heading: E[{state}]
        curves: [{of: normal.mean, label: Normal}, {of: gbeta.mean, label: Generalized beta}]
  figure_3:
    caption: Variances
    panels:
      - states: *plotted
        split: true
        heading: Var[{state}]
        y: Variance (people²)
        curves: [{of: normal.variance, label: Normal}, {of: gbeta.variance, label: Generalized beta}]
  figure_4:
    caption: Coefficients of variation
    panels:
      - split: true
        heading: CV[{state}]
        y: CV (%)
        curves: [{of: normal.cv, label: Normal}, {of: gbeta.cv, label: Generalized beta}]

beyond:
  scan: [I, R]
