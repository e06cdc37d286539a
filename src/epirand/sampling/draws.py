"""Draws in which member i depends only on the seed and on i."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epirand.model.distributions import Distribution
from epirand.model.evaluation import Array
from epirand.sampling.design import Design
from epirand.sampling.quantiles import quantile
from epirand.sampling.sobol import sobol_points

_WORDS_PER_COUNTER = 4


@dataclass(frozen=True)
class Block:
    batch: int
    members: range
    draws: Mapping[str, Array]


def random_words(seed: int, stream: str, words: range) -> NDArray[np.uint64]:
    """A stretch of the Philox stream that the seed and a name select."""
    key = int.from_bytes(hashlib.sha256(f"{seed}/{stream}".encode()).digest()[:16], "little")
    counter, skipped = divmod(words.start, _WORDS_PER_COUNTER)
    return np.random.Philox(key=key, counter=counter).random_raw(skipped + len(words))[skipped:]


def random_draws(laws: Mapping[str, Distribution], seed: int, members: range) -> dict[str, Array]:
    """Each parameter has its own stream, so adding or changing one leaves the others' draws."""
    draws = {}
    for name, law in laws.items():
        bits = random_words(seed, name, members) >> np.uint64(12)
        draws[name] = quantile(name, law, (bits + 0.5) * 2.0**-52)
    return draws


def transformed(laws: Mapping[str, Distribution], points: Array) -> dict[str, Array]:
    """Rows go to the names in sorted order, so that the order in the file does not matter."""
    return {n: quantile(n, laws[n], row) for n, row in zip(sorted(laws), points, strict=True)}


def blocks(
    laws: Mapping[str, Distribution], design: Design, batches: range | None = None
) -> Iterator[Block]:
    for batch in range(design.batches) if batches is None else batches:
        ranges = design.blocks(batch)
        if design.sampler == "sobol" and laws:
            stretches = sobol_points(len(laws), design.seed, batch, [len(r) for r in ranges])
            for members, points in zip(ranges, stretches, strict=True):
                yield Block(batch, members, transformed(laws, points))
        else:
            for members in ranges:
                yield Block(batch, members, random_draws(laws, design.seed, members))
