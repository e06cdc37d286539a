"""Raw moments E[X^k] of the distributions, in exact arithmetic."""

from fractions import Fraction
from math import comb, factorial, prod
from typing import Any

from epirand.errors import EpirandError
from epirand.model.distributions import Distribution
from epirand.model.evaluation import from_mpmath

_QUADRATURE_DIGITS = 30


def has_moment(law: Distribution, k: int) -> bool:
    return law.family != "pareto" or law.high is not None or k < law.arguments["shape"]


def raw_moment(name: str, law: Distribution, k: int) -> Fraction:
    """Exact, except under truncation, where it comes from quadrature to 30 digits."""
    if not has_moment(law, k):
        raise EpirandError(
            f"E[{name}^{k}] does not exist: a Pareto distribution with shape "
            f"{float(law.arguments['shape']):g} has moments only below that order. Ask for a "
            f"lower order, or give {name} an upper bound with truncate."
        )
    if law.point is not None:
        return law.point**k
    if k == 0:
        return Fraction(1)
    return _truncated_moment(law, k) if law.truncated else _whole_moment(law, k)


def _whole_moment(law: Distribution, k: int) -> Fraction:
    given = law.arguments

    def shifted(location: Fraction, scale: Fraction, standard: list[Any]) -> Fraction:
        terms = (comb(k, j) * location ** (k - j) * scale**j * m for j, m in enumerate(standard))
        return Fraction(sum(terms))

    orders = range(k + 1)
    match law.family:
        case "normal":
            standard = [0 if j % 2 else prod(range(1, j, 2)) for j in orders]
            return shifted(given["mean"], given["sd"], standard)
        case "laplace":
            standard = [0 if j % 2 else factorial(j) for j in orders]
            return shifted(given["mean"], given["scale"], standard)
        case "lognormal":
            return given["mean"] ** k * (1 + (given["sd"] / given["mean"]) ** 2) ** comb(k, 2)
        case "gamma":
            scale = given["sd"] ** 2 / given["mean"]
            return Fraction(prod(given["mean"] + j * scale for j in range(k)))
        case "exponential":
            return factorial(k) * given["mean"] ** k
        case "pareto":
            return given["shape"] * given["scale"] ** k / (given["shape"] - k)
        case "beta":
            a, b = given["a"], given["b"]
            ratios = [(a + i) / (a + b + i) for i in orders]
            return shifted(given["loc"], given["scale"], [prod(ratios[:j]) for j in orders])
        case "uniform":
            low, high = given["low"], given["high"]
            return (high ** (k + 1) - low ** (k + 1)) / ((k + 1) * (high - low))
    # A triangular variable is a Dirichlet-weighted mean of its three corners.
    low, mode, high = given["low"], given["mode"], given["high"]
    terms = (low**i * mode**j * high ** (k - i - j) for i in orders for j in range(k - i + 1))
    return Fraction(sum(terms)) / comb(k + 2, 2)


def _truncated_moment(law: Distribution, k: int) -> Fraction:
    import mpmath

    with mpmath.workdps(_QUADRATURE_DIGITS):

        def precise(value: Fraction) -> Any:
            return mpmath.mpf(value.numerator) / value.denominator

        lowest, highest = law.support
        low = -mpmath.inf if lowest is None else precise(lowest)
        high = mpmath.inf if highest is None else precise(highest)
        given = {name: precise(value) for name, value in law.arguments.items()}
        density, centre, width = _shape(law.family, given)
        # Breaks at the peak and far into both tails keep a narrow density from being missed.
        breaks = [centre + width * d for d in (-64, -16, -4, -1, 0, 1, 4, 16, 64)]
        points = [low, *(x for x in breaks if low < x < high), high]
        # The quadrature's tolerance is absolute, so both integrands are scaled to about 1.
        typical = min(max(centre, low), high)
        unit = abs(typical) + width
        height = width * density((max(low, typical - width) + min(high, typical + width)) / 2)
        mass = mpmath.quad(lambda x: density(x) / height, points)
        moment = mpmath.quad(lambda x: (x / unit) ** k * density(x) / height, points)
        return from_mpmath(moment / mass * unit**k)


def _shape(family: str, given: dict[str, Any]) -> tuple[Any, Any, Any]:
    """A density up to its constant factor, with a centre and a width."""
    from mpmath import exp, log

    mean, sd, scale = given.get("mean"), given.get("sd"), given.get("scale")
    match family:
        case "normal":
            return (lambda x: exp(-(((x - mean) / sd) ** 2) / 2)), mean, sd
        case "laplace":
            return (lambda x: exp(-abs(x - mean) / scale)), mean, scale
        case "exponential":
            return (lambda x: exp(-x / mean)), mean, mean
        case "lognormal":
            spread = log(1 + (given["sd"] / mean) ** 2)
            return (lambda x: exp(-((log(x / mean) + spread / 2) ** 2) / 2 / spread) / x), mean, sd
        case "gamma":
            shape = (given["mean"] / sd) ** 2
            return (lambda x: exp((shape - 1) * log(x / mean) - shape * x / mean)), mean, sd
        case "pareto":
            return (lambda x: (scale / x) ** (given["shape"] + 1)), scale, scale / given["shape"]
        case "beta":
            a, b, loc = given["a"], given["b"], given["loc"]

            def density(x: Any) -> Any:
                inside = (x - loc) / scale
                return inside ** (a - 1) * (1 - inside) ** (b - 1) if 0 < inside < 1 else 0

            width = scale * (a * b / (a + b + 1)) ** 0.5 / (a + b)
            return density, loc + scale * a / (a + b), width
    low, mode, high = given["low"], given.get("mode"), given["high"]
    if mode is None:
        return (lambda x: 1), low, high - low

    def triangle(x: Any) -> Any:
        if x == mode:
            return 1
        return (x - low) / (mode - low) if x < mode else (high - x) / (high - mode)

    return triangle, mode, high - low
