title: Decay <script>alert("title")</script>
citation: {authors: [The test suite], title: "<b>Decay</b> & growth"}
model: decay.yaml
printed: decay.csv
paper_samples: 2000
runs:
  ode: {method: deterministic}
  members: {method: ensemble}
  series: {method: series, order: 4}
  modified: {method: pade, order: 2/1}
errata:
  inflow:
    kind: misprint
    text: The inflow is 1, not <img src=x onerror=alert(1)> 2.
    evidence: The values follow from 1.
    patch: {model: {parameters: {inflow: 1}}}
findings:
  sketch: {kind: uncheckable, text: "=1+1 is read off a sketch."}
tables:
  table_1:
    caption: 100 % of {x} & $5, {{ 7*7 }} \input{secret}
    layout: times
    format: .3f
    states: [x]
    times: {end: 2, step: 1}
    columns: {ODE: ode, Mean: members.mean, Series: series, "=Modified": modified}
figures:
  figure_1:
    caption: The mean
    panels: [{states: [x], title: '$\frac{$ \', curves: [{of: members.mean, label: _mean}]}]
beyond: {enabled: false}
