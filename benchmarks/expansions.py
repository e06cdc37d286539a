"""The random differential transform against SymPy's sparse ring."""

from collections.abc import Iterator

import peers
import problems
from measure import Comparison, timed

from epirand.series.rdtm import Transform


def rdtm() -> Iterator[Comparison]:
    task = problems.problem(problems.zika_mrdtm)
    ours, transform = timed(lambda: Transform(task.model, 10), 5)
    theirs, series = timed(lambda: peers.sympy_ring(task, 10), 2)
    found = transform.coefficients["I_H"][10].raw.to_dict()
    if {k: str(v) for k, v in found.items()} != {k: str(v) for k, v in series[2][10].items()}:
        raise RuntimeError("the two expansions differ")
    higher, _ = timed(lambda: Transform(task.model, 14))
    note = f"the same {len(found):,} terms; order 14 takes {higher:.1f} s"
    yield Comparison("RDTM to order 10", "SymPy's ring", ours, theirs, 20, note=note)
