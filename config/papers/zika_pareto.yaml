title: Zika with heavy-tailed random effects
citation:
  authors: ["Bekiryazici, Z.", "Kesemen, T.", "Merdan, M.", "Khaniyev, T."]
  title: "Modeling disease transmission dynamics with random data and heavy tailed random effects: the Zika case"
  journal: TWMS Journal of Applied and Engineering Mathematics 13(4)
  year: 2023
model: zika_two_sex.yaml
printed: zika_pareto.csv

assumptions:
  exponential_means: the four exponential parameters have the means of the Pareto ones.
  brazil: >-
    Pareto shape 3, and 205 million people (274,700 at a share of 0.00134). The paper does not
    explain its time axis; (a) reads one model time unit as a year, and (b) as a day, like its rates.
  stand_in_data: >-
    The paper's PAHO counts are not printed. The points stand in for them: yearly notifications
    to Brazil's Ministry of Health (DATASUS, as quoted in "Zika Virus Surveillance in Brazil
    (2010–2024): Epidemiological Insights", sciforum paper 21742). The curves are people
    infected at one time.

scenarios:
  exponential_effects:
    parameters:
      b: {distribution: exponential, mean: 0.5}
      m: {distribution: exponential, mean: 1.4}
      beta_V: {distribution: exponential, mean: 0.5}
      nu: {distribution: exponential, mean: 0.25}
  brazil:
    states: &brazil_start {S_M: 0.49933, I_M: 0.00067, S_W: 0.49933, I_W: 0.00067, I_V: 0.0005}
    parameters: &brazil_parameters
      q: 0.49228
      b: {distribution: pareto, shape: 3, mean: 1}
      m: {distribution: pareto, shape: 3, mean: 1}
      beta_V: {distribution: pareto, shape: 3, mean: 0.3}
      alpha: 0.3
      beta_W: 0.01
      beta_M: 0.01
      nu: {distribution: pareto, shape: 3, mean: 0.3}
      gamma: 13/49
      mu: 1.71112e-5
    time: {end: 4, step: 0.04}
  brazil_in_days:
    states: *brazil_start
    parameters: *brazil_parameters
    time: {end: 1461, step: 3}

runs:
  ode: {method: deterministic}
  pareto: {method: ensemble}
  exponential: {method: ensemble, scenario: exponential_effects}
  brazil_ode: {method: deterministic, scenario: brazil}
  brazil_random: {method: ensemble, scenario: brazil}
  brazil_days: {method: deterministic, scenario: brazil_in_days}

errata:
  bite_term:
    kind: slip
    text: The deterministic run seems to have {I_M} in place of {I_V} in the bite term of both men's equations.
    evidence: >-
      As stated, the least {S_M} is 0.0098 and the greatest {I_M} 0.171. With the change they are
      0.0379 and 0.150, as printed to within 0.2 %. The values at t = 100 stay 7 % off.
    patch:
      scenarios: {swapped: {definitions: {F_M: b*m*beta_V*S_M*I_M + beta_M*S_M*I_W}}}
      runs: {ode: {scenario: swapped}}

findings:
  share_of_men:
    kind: cause
    text: >-
      The two shares seem to be swapped: Table 1 gives 0.49832 for men and 0.50168 for women. Every
      run keeps the stated q = 0.5016.
  pareto_variance:
    kind: cause
    text: >-
      The paper's own formula (3) gives the variances 1/12, 1/12, 1/48 and 49/75, and a CV of
      57.7 %. The first three printed variances follow if (α − 1) is not squared, the fourth is
      twice the squared mean, and the printed CVs follow from those.
  table_3:
    kind: open
    text: >-
      The bite_term erratum leaves this over. Tried: a Runge–Kutta solver at loose tolerances,
      Euler's method with step 0.1, the source study's μ and q, and q = 0.4984. None fits all of Table 3.
  table_6:
    kind: open
    text: >-
      Exponential parameters with the stated means do not give Table 6, which is close to the
      Pareto run. Tried: three shifted exponentials, one exponential parameter at a time, and a
      Pareto run with the source study's μ = 3.7e-5 and q = 0.5. That last one comes closest.
  type_reproduction:
    kind: cause
    text: >-
      The paper gives no formula. The next-generation matrix gives 1.0728; the printed value is
      the vectors' type-reproduction number.
  read_off:
    kind: uncheckable
    text: A range read off a figure by eye, with no definition to compute.

tables:
  table_1:
    caption: Turkey's population in 2018, as the paper quotes it from the Turkish Statistical Institute
    layout: grid
    format: .0f
    header: [Data, Value]
    cells:
      - [Total population, =82003882]
      - [Men, =40863902]
      - [Women, =41139980]
      - [Deaths, =426106]
  table_2:
    caption: The parameters and their values
    layout: grid
    header: [Parameter, Description, Value]
    cells:
      - ["{q}", Share of men, =model.q]
      - ["{b}", Mosquito biting rate, =model.b]
      - ["{m}", Vectors for each human, =model.m]
      - ["{beta_V}", "Transmission probability, vector to human", =model.beta_V]
      - ["{alpha}", "Transmission probability, human to vector", =model.alpha]
      - ["{beta_W}", "Transmission rate, man to woman", =model.beta_W]
      - ["{beta_M}", "Transmission rate, woman to man", =model.beta_M]
      - ["{nu}", Mosquito death rate, =model.nu]
      - ["{gamma}", Human recovery rate, =model.gamma]
      - ["{mu}", Human death rate, =model.mu]
  table_3:
    caption: Extremes of the deterministic solution
    layout: states
    rows:
      Minimum: min(ode)
      Time of minimum: time_of_min(ode)
      Maximum: max(ode)
      Time of maximum: time_of_max(ode)
  table_4:
    caption: Extremes of the expected values under Pareto effects
    layout: states
    heading: E[{state}]
    rows:
      Minimum: min(pareto.mean)
      Time of minimum: time_of_min(pareto.mean)
      Maximum: max(pareto.mean)
      Time of maximum: time_of_max(pareto.mean)
  table_5:
    caption: Largest coefficients of variation under Pareto effects, in per cent
    layout: states
    heading: CV[{state}]
    rows: {Maximum: max(pareto.cv), Time of maximum: time_of_max(pareto.cv)}
  table_6:
    caption: Extremes of the expected values under exponential effects
    assumes: [exponential_means]
    layout: states
    rows:
      Minimum: min(exponential.mean)
      Time of minimum: time_of_min(exponential.mean)
      Maximum: max(exponential.mean)
      Time of maximum: time_of_max(exponential.mean)

figures:
  figure_1:
    caption: Densities of the Pareto parameters with the means 0.25, 0.5 and 1.4
    panels:
      - {title: "{nu}, mean 0.25", x: "Mosquito death rate (per day)", y: Probability density, until: 1, densities: [{of: model.nu}]}
      - {title: "{b} and {beta_V}, mean 0.5", x: Parameter value, y: Probability density, until: 2, densities: [{of: model.b}]}
      - {title: "{m}, mean 1.4", x: Vectors for each human, y: Probability density, until: 5.6, densities: [{of: model.m}]}
  figure_2:
    caption: The human compartments of the deterministic model
    panels: [{states: &humans [S_M, I_M, S_W, I_W], curves: [{of: ode}]}]
  figure_3:
    caption: Expected values of the human compartments
    panels: [{states: *humans, heading: "E[{state}]", curves: [{of: pareto.mean}]}]
  figure_4:
    caption: Expected values of the infected compartments
    panels: [{states: [I_M, I_W, I_V], heading: "E[{state}]", curves: [{of: pareto.mean}]}]
  figure_5:
    caption: Coefficients of variation. The last values for {I_V} rest on a few members far in the Pareto tails
    panels: [{states: [S_M, I_M, S_W, I_W, I_V], y: Coefficient of variation (%), curves: [{of: pareto.cv}]}]
  figure_6:
    caption: Expected values within three standard deviations
    panels:
      - split: true
        curves: [{of: pareto.mean, label: Expected value}]
        bands: [{low: pareto.lower, high: pareto.upper, label: ± 3 standard deviations}]
  figure_7:
    caption: The deterministic solution and the expected values of the human compartments
    panels:
      - states: *humans
        split: true
        curves: [{of: ode, label: Deterministic, colour: -1}, {of: pareto.mean, label: Expected value}]
  figure_8:
    caption: The model for Brazil, and notified cases
    assumes: [brazil, stand_in_data]
    panels:
      - title: One time unit as a year
        x: Year
        y: People
        origin: 2016
        curves:
          - {of: 205e6*(brazil_random.mean.I_M + brazil_random.mean.I_W), label: Expected infected}
          - {of: 205e6*(brazil_ode.I_M + brazil_ode.I_W), label: Deterministic}
        observed: &notified [{file: brazil_notifications.csv, label: Notified cases (stand-in data)}]
      - title: One time unit as a day
        x: Year
        y: People
        origin: 2016
        per_unit: 365.25
        curves: [{of: 205e6*(brazil_days.I_M + brazil_days.I_W), label: Deterministic, colour: 1, dash: 1}]
        observed: *notified
