"""Draw the parameters of one shard of an ensemble."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from epirand.model.distributions import Distribution
from epirand.pipeline.job import Job
from epirand.sampling.design import Design
from epirand.sampling.draws import blocks


def _law(document: Mapping[str, Any]) -> Distribution:
    given = {k: Fraction(v) for k, v in document.items() if k not in ("distribution", "truncate")}
    bounds = [None if b.endswith("inf") else Fraction(b) for b in document.get("truncate", ())]
    return Distribution(document["distribution"], given, *bounds)


def run(job: Job) -> None:
    """Block after block, each with one row of doubles for each parameter."""
    laws = {name: _law(document) for name, document in job.spec["laws"].items()}
    design = Design(**job.spec["design"])

    def rows() -> Iterator[bytes]:
        for block in blocks(laws, design, design.shard(*job.spec["shard"])):
            yield from (block.draws[name].astype("<f8").tobytes() for name in laws)

    job.keep_bytes(rows())
