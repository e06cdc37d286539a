"""The distributions of random parameters, and the rules for their arguments."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from epirand.errors import EpirandError
from epirand.model.printing import number_text

Arguments = Mapping[str, Fraction]

# Each inner tuple lists alternatives, of which exactly one is given.
ARGUMENTS: dict[str, tuple[tuple[str, ...], ...]] = {
    "normal": (("mean",), ("sd", "cv")),
    "lognormal": (("mean",), ("sd", "cv")),
    "gamma": (("mean",), ("sd", "cv")),
    "laplace": (("mean",), ("scale",)),
    "exponential": (("mean",),),
    "pareto": (("shape",), ("scale", "mean")),
    "beta": (("a",), ("b",), ("loc",), ("scale",)),
    "uniform": (("low",), ("high",)),
    "triangular": (("low",), ("mode",), ("high",)),
}
DEFAULTS = {"beta": {"loc": Fraction(0), "scale": Fraction(1)}}
_POSITIVE = {
    "lognormal": ("mean",),
    "gamma": ("mean",),
    "exponential": ("mean",),
    "pareto": ("shape", "scale", "mean"),
    "beta": ("a", "b"),
}


@dataclass(frozen=True)
class Distribution:
    """`arguments` are canonical: sd in place of cv, and a Pareto's scale in place of its mean."""

    family: str
    arguments: Arguments
    low: Fraction | None = None
    high: Fraction | None = None

    @property
    def truncated(self) -> bool:
        return self.low is not None or self.high is not None

    @property
    def point(self) -> Fraction | None:
        """The one value of a distribution without spread."""
        given = self.arguments
        if given.get("sd", given.get("scale")) == 0:
            return given["loc" if self.family == "beta" else "mean"]
        return given["low"] if "low" in given and given["low"] == given["high"] else None

    @property
    def support(self) -> tuple[Fraction | None, Fraction | None]:
        """The bounds of the values, truncation included. None is unbounded."""
        given = self.arguments
        low: Fraction | None = given.get("low")
        high: Fraction | None = given.get("high")
        if self.point is not None:
            low = high = self.point
        elif self.family == "beta":
            low, high = given["loc"], given["loc"] + given["scale"]
        elif self.family == "pareto":
            low = given["scale"]
        elif self.family in _POSITIVE:
            low = Fraction(0)
        return _tighter(max, low, self.low), _tighter(min, high, self.high)

    def describe(self) -> str:
        def shown(value: Fraction) -> str:
            text = number_text(value)
            return text if len(text) < 12 else f"{float(value):.6g}"

        named = {**self.arguments, "from": self.low, "up to": self.high}
        parts = [f"{name} {shown(value)}" for name, value in named.items() if value is not None]
        return f"{self.family.capitalize()}({', '.join(parts)})"


def _tighter(choose: Callable[..., Fraction | None], *bounds: Fraction | None) -> Fraction | None:
    return choose((bound for bound in bounds if bound is not None), default=None)


def distribution(
    family: str, arguments: Arguments, low: Fraction | None = None, high: Fraction | None = None
) -> Distribution:
    """Check the arguments of a known family. An error's message follows the parameter's name."""
    given = {**DEFAULTS.get(family, {}), **arguments}
    for alternatives in ARGUMENTS[family]:
        count = sum(name in given for name in alternatives)
        listed = " or ".join(f"'{name}'" for name in alternatives)
        if count != 1:
            raise EpirandError(f"takes {listed}, not both." if count else f"lacks {listed}.")
    for name, value in given.items():
        if name in _POSITIVE.get(family, ()) and value <= 0:
            raise EpirandError(f"has {name} = {float(value):g}, which must be positive.")
        if name in ("sd", "cv", "scale") and value < 0:
            raise EpirandError(f"has a negative {name}, {float(value):g}. It must be 0 or more.")
    if "low" in given and given["low"] > given["high"]:
        raise EpirandError("has reversed bounds: low is above high. Swap them.")
    if "mode" in given and not given["low"] <= given["mode"] <= given["high"]:
        raise EpirandError("has a mode that is not between low and high.")
    if low is not None and high is not None and low >= high:
        raise EpirandError("has reversed bounds in truncate: low must be below high.")
    if "cv" in given:
        if given["mean"] == 0 and given["cv"] != 0:
            raise EpirandError("has a cv, which gives no spread around a mean of 0. Give sd.")
        given["sd"] = abs(given["mean"]) * given.pop("cv")
    if family == "pareto" and "mean" in given:
        if given["shape"] <= 1:
            raise EpirandError("has no mean, since its shape is 1 or less. Give its scale.")
        given["scale"] = given.pop("mean") * (given["shape"] - 1) / given["shape"]
    ordered = {name: given[name] for names in ARGUMENTS[family] for name in names if name in given}
    result = Distribution(family, ordered, low, high)
    lowest, highest = result.support
    bounded = lowest is not None and highest is not None
    if bounded and (lowest > highest or (lowest == highest and result.point is None)):  # type: ignore[operator]
        raise EpirandError("is truncated to a range that holds none of its values.")
    return result
