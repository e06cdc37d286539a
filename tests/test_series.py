from fractions import Fraction
from math import factorial

import numpy as np
import pytest
import sympy
from helpers import SIR, column, law, make, paper_model
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

import epirand
from epirand.model.evaluation import evaluate
from epirand.model.parser import parse
from epirand.series.pade import SingularPade, laplace_pade
from epirand.series.rdtm import Transform

T = sympy.Symbol("t")
TIMES = np.linspace(0, 6, 13)


def taylor(function, terms):
    return [
        Fraction(str(sympy.diff(function, T, k).subs(T, 0))) / factorial(k) for k in range(terms)
    ]


def test_coefficients_are_the_lie_derivatives(load):
    s, i, beta = sympy.symbols("s i beta")
    slopes, expected = {s: -beta * s * i, i: beta * s * i - i / 10}, i
    for k, ours in enumerate(Transform(load(SIR), 5).coefficients["I"]):
        total = sum(
            sympy.Rational(value) * beta ** powers.get("beta", 0) for value, powers in ours.terms()
        )
        assert (
            sympy.expand(
                expected.subs({s: sympy.Rational(99, 100), i: sympy.Rational(1, 100)})
                / factorial(k)
                - total
            )
            == 0
        )
        expected = sum(expected.diff(state) * slope for state, slope in slopes.items())


def test_mean_and_variance_of_random_decay():
    """With k exponential of mean 1/2, E[exp(-kt)] is 1/(1 + t/2)."""
    transform = Transform(make({"x": 1}, {"x": "-k*x"}, {"k": law("exponential", mean=0.5)}), 7)
    assert transform.mean("x") == taylor(1 / (1 + T / 2), 8)
    assert transform.variance("x", 7, 7) == taylor(1 / (1 + T) - 1 / (1 + T / 2) ** 2, 8)
    # Var[1 - kt + k²t²/2]
    assert transform.variance("x", 2, 4) == [0, 0, Fraction(1, 4), Fraction(-1, 2), Fraction(5, 16)]


@pytest.mark.parametrize(
    ("equation", "start", "solution"),
    [
        ("1/x", 1, sympy.sqrt(1 + 2 * T)),
        ("exp(-x)", 0, sympy.log(1 + T)),
        ("x*cos(t)", 1, sympy.exp(sympy.sin(T))),
        ("log(1 + t)", 0, (1 + T) * sympy.log(1 + T) - T),
        ("sqrt(x)", 4, (2 + T / 2) ** 2),
        ("abs(-t) + max(t, 1)", 0, T**2 / 2 + T),
    ],
)
def test_functions_of_the_states(equation, start, solution):
    assert Transform(make({"x": start}, {"x": equation}), 6).mean("x") == taylor(solution, 7)


def test_a_constant_total_may_divide():
    parameters = {"i0": law("uniform", low=0, high=0.2)}
    model = make({"S": "1 - i0", "I": "i0"}, {"S": "-S*I/(S + I)", "I": "S*I/(S + I)"}, parameters)
    assert Transform(model, 3).mean("I")[1] == Fraction(1, 10) - Fraction(1, 75)


@pytest.mark.parametrize(
    ("equation", "start", "term"),
    [
        ("-x/k", 1, "x/k"),
        ("-exp(k)*x", 1, r"exp\(k\)"),
        ("-x/(k + x)", 1, r"x/\(k \+ x\)"),
        ("log(x)", "k", r"log\(x\)"),
        ("step(t - k)", 1, r"step\(t - k\)"),
        ("x^k", 2, r"x\^k"),
    ],
)
def test_the_term_without_an_expansion_is_named(equation, start, term):
    with pytest.raises(
        epirand.EpirandError, match=f"the term '{term}' is not a polynomial in the random k"
    ):
        epirand.expand(make({"x": start}, {"x": equation}, {"k": law("uniform", low=1, high=2)}))


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        ("zika_pareto", {}, r"\^3\] does not exist"),
        ("zika_sde", {}, "noise"),
        ("zika_mrdtm", {"order": 35}, "limit"),
        ("zika_mrdtm", {"order": 10**6}, "limit"),
        ("polio_beta", {"order": 3, "pade": ["3/2"]}, "needs the series to order 4"),
        ("polio_beta", {"pade": ["three"]}, "not a Padé order"),
    ],
)
def test_refusals(study, options, message):
    with pytest.raises(epirand.EpirandError, match=message):
        epirand.expand(paper_model(study), **options)


@pytest.mark.parametrize(
    ("function", "order"),
    [
        (3 * sympy.exp(-2 * T), (1, 1)),
        (3 * sympy.exp(-2 * T), (4, 3)),
        (1 + T + T**2 + sympy.exp(-T), (4, 1)),
        (T**2 * sympy.exp(-T), (3, 3)),
        (sympy.exp(-T) * (sympy.sin(2 * T) + sympy.cos(2 * T)) + 5, (3, 2)),
        (T * sympy.cos(T), (4, 4)),
        (sympy.exp(-T) - sympy.exp(-T * (1 + sympy.Rational(1, 10**12))), (2, 2)),
        (1 - T**3, (4, 0)),
        (0 * T, (2, 2)),
    ],
    ids=str,
)
def test_a_rational_transform_is_recovered(function, order):
    form = laplace_pade(taylor(function, sum(order)), order)
    expected = [float(function.subs(T, sympy.Rational(t)).evalf(30)) for t in TIMES]
    np.testing.assert_allclose(form(TIMES), expected, rtol=1e-10, atol=1e-40)


@given(st.lists(st.integers(-2, 2), min_size=9, max_size=9))
def test_any_small_linear_system_is_recovered(entries):
    matrix = np.reshape(entries, (3, 3))
    series = [
        Fraction(int(np.linalg.matrix_power(matrix, k)[0, 0]), factorial(k)) for k in range(6)
    ]
    expected = [linalg.expm(matrix * t)[0, 0] for t in TIMES / 6]
    np.testing.assert_allclose(
        laplace_pade(series, (3, 3))(TIMES / 6), expected, rtol=1e-9, atol=1e-12
    )


def test_a_singular_system_is_named():
    with pytest.raises(SingularPade, match=r"\[2/1\] Padé system is singular"):
        laplace_pade([Fraction(1), Fraction(0), Fraction(1)], (2, 1))
    with pytest.warns(epirand.EpirandWarning, match="lower order already fits"):
        epirand.expand(make({"x": 1}, {"x": "-x"}), pade=["2/2"])


def test_flags():
    tiny = sympy.exp(-T) + sympy.exp(3 * T) / 10**8
    flagged, plain = (
        laplace_pade(taylor(f, 4), (2, 2)) for f in (tiny, sympy.exp(-T) + sympy.exp(-3 * T))
    )
    assert (flagged.growing, flagged.doublet, plain.growing, plain.doublet) == (
        True,
        True,
        False,
        False,
    )


def test_formulas_give_the_curves(load):
    with pytest.warns(epirand.EpirandWarning, match="the variance of .* is singular"):
        result = epirand.expand(load(SIR), pade=[(3, 2), "2/2"], variance=True)
    assert column(result.series, "S", "deterministic")[1] == pytest.approx(-0.3 * 0.99 * 0.01)
    assert len(result.closed_forms) > 12
    for row in result.closed_forms.itertuples():
        curve = result.curves.query(
            "state == @row.state and statistic == @row.statistic and method == @row.method"
        )
        values = evaluate([parse(row.formula)], {"t": curve["t"].to_numpy()}, len(curve))[0]
        np.testing.assert_allclose(values, curve["value"], rtol=1e-8, atol=1e-13)


@pytest.mark.parametrize(("base", "message"), [("k", "degree"), ("pi", "not a finite")])
def test_repeated_squaring_is_refused(base, message):
    squares = {"d0": base} | {f"d{i}": f"d{i - 1}*d{i - 1}" for i in range(1, 60)}
    parameters = {"k": law("uniform", low=1, high=2)}
    with pytest.raises(epirand.EpirandError, match=message):
        epirand.expand(make({"x": 1}, {"x": "d59*x"}, parameters, definitions=squares))


def test_a_huge_power_is_refused():
    parameters = dict.fromkeys("abcdefgh", law("uniform", low=1, high=2))
    with pytest.raises(epirand.EpirandError, match="limit of 20,000,000 terms"):
        epirand.expand(make({"x": 1}, {"x": f"({' + '.join(parameters)})^90*x"}, parameters))
