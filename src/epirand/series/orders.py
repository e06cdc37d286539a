"""Orders [L/M] of Laplace–Padé approximants."""

import re

from epirand.errors import EpirandError, quoted

Order = tuple[int, int]

# How many of U(0), U(1), ... a stored expansion keeps as polynomials. Later ones fill pages.
KEPT_POLYNOMIALS = 3


def parse_order(text: str) -> Order:
    found = re.fullmatch(r"\[?\s*([0-9]{1,4})\s*[/,]\s*([0-9]{1,4})\s*\]?", text.strip())
    if not found or int(found[1]) < 1:
        raise EpirandError(
            f"{quoted(text)} is not a Padé order. Write L/M with L ≥ 1, such as 3/2."
        )
    return int(found[1]), int(found[2])


def terms_needed(order: Order, expansion_order: int) -> int:
    """The transform starts at z¹, so [L/M] takes the L + M coefficients from t⁰ on."""
    if sum(order) - 1 > expansion_order:
        raise EpirandError(
            f"the [{order[0]}/{order[1]}] approximant needs the series to order {sum(order) - 1}, "
            f"but it is expanded to order {expansion_order}. Raise the order."
        )
    return sum(order)
