"""Timing, and the line of results that every benchmark gives."""

import os
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_CORES = sorted(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Comparison:
    """`target` is the least that `theirs / ours` should be."""

    work: str
    against: str
    ours: float
    theirs: float
    target: float
    unit: str = "s"
    note: str = ""

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours

    def line(self) -> str:
        sizes = [f"{float(f'{value:.3g}'):,g} {self.unit}" for value in (self.ours, self.theirs)]
        ratio, target = f"{float(f'{self.ratio:.3g}'):,g}", f"{self.target:.3g}"
        target += ", met" if self.ratio >= self.target else ", **missed**"
        return "| " + " | ".join([self.work, self.against, *sizes, ratio, target, self.note]) + " |"


HEADER = "| Work | Against | epirand | Other | Ratio | Target | Notes |\n" + "| --- " * 7 + "|"


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least time of some repeats, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def timed_in_turn(
    works: Sequence[Callable[[], Any]], repeats: int, summary: Callable[[Any], float] = min
) -> list[float]:
    """Taking turns spreads a shared machine's slow spells over all the works."""
    rounds = [[timed(work)[0] for work in works] for _ in range(repeats)]
    return [summary(times) for times in zip(*rounds, strict=True)]


@contextmanager
def cores(count: int) -> Iterator[None]:
    """Threads and processes that start inside the block keep to these cores."""
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, _CORES[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def run(command: Sequence[str], folder: Path | None = None) -> str:
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout
