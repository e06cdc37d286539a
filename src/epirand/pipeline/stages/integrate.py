"""Integrate one shard of an ensemble and reduce it to the moments of its batches."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from epirand.ensemble.members import Tally
from epirand.ensemble.runner import Ensemble
from epirand.model.canonical import from_document
from epirand.pipeline.job import Job
from epirand.pipeline.store import checked_size
from epirand.sampling.design import Design
from epirand.sampling.draws import Block


def _stored_blocks(job: Job, design: Design) -> Iterator[Block]:
    key = job.spec["draws"]
    path = Path(job.inputs[key])
    checked_size(path, key)
    with path.open("rb") as file:
        for batch in design.shard(*job.spec["shard"]):
            for members in design.blocks(batch):
                rows = {n: np.frombuffer(file.read(8 * len(members)), "<f8") for n in job.spec["laws"]}
                yield Block(batch, members, rows)


def _keep(job: Job, counts: list[int], sums: list[Any], tally: Tally) -> None:
    """Shards and their gathering write through here, so that their bytes agree."""
    for warning in tally.warnings():
        print(f"warning: {warning}")
    job.keep(
        {
            "counts": counts,
            "sums": sums,
            "stiff": tally.stiff,
            "negative": dict(sorted(tally.negative.items())),
            "crossed_zero": dict(sorted(tally.crossed_zero.items())),
            "warnings": tally.warnings(),
        }
    )


def run(job: Job) -> None:
    design = Design(**job.spec["design"])
    ensemble = Ensemble(from_document(job.spec["model"]), design.seed)
    batches = list(ensemble.batches(_stored_blocks(job, design), job.threads))
    _keep(job, [batch.count for batch in batches], [batch.sums for batch in batches], ensemble.tally)


def gather(job: Job) -> None:
    counts, sums, tally = [], [], Tally()
    for shard in map(job.fetch, job.spec["shards"]):
        counts += shard["counts"]
        sums += shard["sums"]
        negative, crossed = Counter(shard["negative"]), Counter(shard["crossed_zero"])
        tally.add(Tally(sum(shard["counts"]), shard["stiff"], negative, crossed))
    _keep(job, counts, sums, tally)
