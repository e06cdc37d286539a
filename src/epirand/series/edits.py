"""Changes to single coefficients of a series, with which errata repeat a slip."""

from fractions import Fraction

from epirand.errors import EpirandError, suggestion
from epirand.model import expression as ex
from epirand.model.model import Model
from epirand.model.parser import parse
from epirand.series.polynomials import Expectation, Ring
from epirand.series.rdtm import as_polynomials

TRUE_VALUE = "coefficient"


def edited(model: Model, formula: str, true_value: Fraction) -> Fraction:
    """The expectation of a polynomial in the parameters and in `coefficient`, the true value."""
    written = parse(formula)
    if any(expr.op == "call" for expr in ex.walk([written])):
        raise EpirandError("an edit is a polynomial, so it calls no function.")
    known = [TRUE_VALUE, *model.parameters]
    for name in ex.names_in(written):
        if name not in known:
            raise EpirandError(
                f"an edit uses '{name}', which is not defined. {suggestion(name, known)}"
            )
    roots = model.written_out(ex.substitute([written], {TRUE_VALUE: ex.number(true_value)}))
    (polynomial,) = as_polynomials(roots, Ring(list(model.random)))
    assert polynomial is not None
    return Expectation(model.random)(polynomial)
