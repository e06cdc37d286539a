title: Dengue under Laplace random effects
citation:
  authors: ["Bekiryazici, Z.", "Merdan, M.", "Kesemen, T.", "Najmuldeen, M."]
  title: Mathematical modeling of Dengue disease under random effects
model: dengue_host_vector.yaml
printed: dengue_laplace.csv

assumptions:
  laplace: >-
    each {eta} is Laplace(0, 1), with output every 1.5 days to day 150, as the printed extremes and
    their times imply.
  one_member: The paper shows one unseeded member. This is member 0 of our seed.
  stages: Stage II is drawn from day 30, the peak of E[{I_H}].
  source_figure: >-
    the paper copies this figure from another study, whose initial values it does not give. This is
    its own model at the parameters' means.

runs:
  ode: {method: deterministic}
  # The first is shown. The others give the range in which a printed member should lie.
  member: {method: member, samples: 1000}
  ensemble: {method: ensemble}

errata:
  vector_population:
    kind: misprint
    text: The number of vectors is given as {A}/{mu_H}, where {A}/{mu_V} is meant.
    evidence: As stated, the epidemic peaks within two days. The printed peak is on day 30.
    patch: {model: {parameters: {N_V: A/mu_V}}}
  biting_rate:
    kind: misprint
    text: The biting rate {b} is given as 0.25. The results follow from 0.45, with a scale of 5 % of that.
    evidence: Figures 12 and 13 name 0.45, and with it the extremes of Tables 3 to 6 follow.
    patch: {model: {parameters: {b: {mean: 0.45, scale: 0.0225}}}}
  third_moment_scale:
    kind: misprint
    text: The two third moments of {I_H} in Table 7 look ten times too large.
    evidence: Their digits and times agree with ours once a zero is put back.
    reads:
      "table_7: Maximum / m_3[I_H]": 0.0008774
      "table_7: Minimum / m_3[I_H]": -0.0008039

findings:
  one_member: {kind: uncheckable, text: It describes one unseeded member.}
  rounding_noise:
    kind: uncheckable
    text: At t = 0 the variance is exactly 0 and its ratios are undefined, so this rests on rounding noise.
  fourth_moment:
    kind: open
    text: >-
      Table 8 holds no central moments, and Table 10 inherits that: at t = 0 it prints the mean's
      fourth power. Tried: the raw fourth moment, the central one plus the mean's fourth power,
      and small whole multiples of the terms of the usual expansion. The best of these is still
      4 % from the maxima of Table 8 and the minima of Table 10.
  read_off:
    kind: uncheckable
    text: Read by eye off a figure of one unseeded member, or of another study.

tables:
  table_1:
    caption: The parameters and their values. The paper lists {b} as variable
    layout: grid
    format: .5g
    header: [Parameter, Description, Value]
    cells:
      - ["{mu_H}", Birth and death rate of hosts, =mean(model.mu_H)]
      - ["{mu_V}", Death rate of vectors, =mean(model.mu_V)]
      - ["{gamma_H}", Recovery rate of hosts, =mean(model.gamma_H)]
      - ["{b}", Biting rate, =mean(model.b)]
      - ["{N_H}", Number of hosts, =model.N_H]
      - ["{A}", Recruitment of vectors, =model.A]
      - ["{beta_H}", "Transmission probability, vector to host", =mean(model.beta_H)]
      - ["{beta_V}", "Transmission probability, host to vector", =model.beta_V]
  table_2:
    caption: Extremes of the solution curves
    assumes: [laplace, one_member]
    layout: states
    heading: "{state}"
    rows:
      Maximum: max(member)
      Time of maximum: time_of_max(member)
      Minimum: min(member)
      Time of minimum: time_of_min(member)
  table_3:
    caption: Extremes of the expected values
    assumes: [laplace]
    layout: states
    heading: "E[{state}]"
    rows:
      Maximum: max(ensemble.mean)
      Time of maximum: time_of_max(ensemble.mean)
      Minimum: min(ensemble.mean)
      Time of minimum: time_of_min(ensemble.mean)
  table_4:
    caption: Extremes of the variances
    assumes: [laplace]
    layout: states
    heading: "Var[{state}]"
    rows:
      Maximum: max(ensemble.variance)
      Time of maximum: time_of_max(ensemble.variance)
      Minimum: min(ensemble.variance)
      Time of minimum: time_of_min(ensemble.variance)
  table_5:
    caption: Extremes of the standard deviations
    assumes: [laplace]
    layout: states
    heading: "sd[{state}]"
    rows:
      Maximum: max(ensemble.sd)
      Time of maximum: time_of_max(ensemble.sd)
      Minimum: min(ensemble.sd)
      Time of minimum: time_of_min(ensemble.sd)
  table_6:
    caption: Extremes of the expected values ± 3 standard deviations
    assumes: [laplace]
    layout: states
    heading: "{state}"
    rows:
      Maximum: max(ensemble.upper)
      Time of maximum: time_of_max(ensemble.upper)
      Minimum: min(ensemble.lower)
      Time of minimum: time_of_min(ensemble.lower)
  table_7:
    caption: Extremes of the third central moments
    assumes: [laplace]
    layout: states
    heading: "{m_3}[{state}]"
    rows:
      Maximum: max(ensemble.m3)
      Time of maximum: time_of_max(ensemble.m3)
      Minimum: min(ensemble.m3)
      Time of minimum: time_of_min(ensemble.m3)
  table_8:
    caption: Extremes of the fourth central moments
    assumes: [laplace]
    layout: states
    heading: "{m_4}[{state}]"
    rows:
      Maximum: max(ensemble.m4)
      Time of maximum: time_of_max(ensemble.m4)
      Minimum: min(ensemble.m4)
      Time of minimum: time_of_min(ensemble.m4)
  table_9:
    caption: Extremes of the skewness, where it is defined
    assumes: [laplace]
    layout: states
    heading: "Skew[{state}]"
    rows:
      Maximum: max(ensemble.skewness)
      Time of maximum: time_of_max(ensemble.skewness)
      Minimum: min(ensemble.skewness)
      Time of minimum: time_of_min(ensemble.skewness)
  table_10:
    caption: Extremes of the kurtosis, where it is defined
    assumes: [laplace]
    layout: states
    heading: "Kurt[{state}]"
    rows:
      Maximum: max(ensemble.kurtosis)
      Time of maximum: time_of_max(ensemble.kurtosis)
      Minimum: min(ensemble.kurtosis)
      Time of minimum: time_of_min(ensemble.kurtosis)

figures:
  figure_1:
    caption: The solution curves
    assumes: [laplace, one_member]
    panels: [{split: true, heading: "{state}", curves: [{of: member}]}]
  figure_2:
    caption: The solution curves together
    assumes: [laplace, one_member]
    panels: [&together {states: [S_H, I_H, I_V], curves: [{of: member}]}]
  figure_3:
    caption: Expected values
    assumes: [laplace]
    panels: [{split: true, heading: "E[{state}]", curves: [{of: ensemble.mean}]}]
  figure_4:
    caption: Variances
    assumes: [laplace]
    panels: [{split: true, heading: "Var[{state}]", y: Variance, curves: [{of: ensemble.variance}]}]
  figure_5:
    caption: Standard deviations
    assumes: [laplace]
    panels: [{split: true, heading: "sd[{state}]", y: Standard deviation, curves: [{of: ensemble.sd}]}]
  figure_6:
    caption: Expected values within three standard deviations
    assumes: [laplace]
    panels:
      - split: true
        curves:
          - {of: ensemble.mean, label: Expected value, colour: -1}
          - {of: ensemble.upper, label: Upper limit, colour: 0, dash: 1}
          - {of: ensemble.lower, label: Lower limit, colour: 2, dash: 3}
        bands: [{low: ensemble.lower, high: ensemble.upper, colour: 4}]
  figure_7:
    caption: Third central moments
    assumes: [laplace]
    panels: [{split: true, heading: "{m_3}[{state}]", y: Third central moment, curves: [{of: ensemble.m3}]}]
  figure_8:
    caption: Fourth central moments
    assumes: [laplace]
    panels: [{split: true, heading: "{m_4}[{state}]", y: Fourth central moment, curves: [{of: ensemble.m4}]}]
  figure_9:
    caption: Skewness. Late values rest on a few members with very late epidemics
    assumes: [laplace]
    panels: [{split: true, heading: "Skew[{state}]", y: Skewness, curves: [{of: ensemble.skewness}]}]
  figure_10:
    caption: Kurtosis, on a logarithmic scale
    assumes: [laplace]
    panels: [{split: true, heading: "Kurt[{state}]", y: Kurtosis, log_y: true, curves: [{of: ensemble.kurtosis}]}]
  figure_11:
    caption: The stages of the epidemic, a slow start and then the decline of the infected
    assumes: [laplace, one_member, stages]
    panels:
      - states: [S_H, I_H, I_V]
        curves: [{of: member}]
        spans: [[0, 10, Stage I], [30, 150, Stage II]]
  figure_12:
    caption: The deterministic solution for {b} = 0.45
    assumes: [source_figure]
    panels: [{states: [S_H, I_H, I_V], curves: [{of: ode}]}]
  figure_13:
    caption: A random solution with the same parameter values
    assumes: [laplace, one_member]
    panels: [*together]

# Late in the epidemic the Laplace tails dominate, and need more points.
beyond: {reference: 131072, sensitivity: 4096}
