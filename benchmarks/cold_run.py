"""The whole workflow, from nothing and with nothing to do."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

from ensembles import loop_of
from measure import Comparison, cores, run, timed, timed_in_turn

from epirand.pipeline import project
from epirand.pipeline.plan import load_plan

_SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "all"]
_REPEATS = 3


def _fresh(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    for name, source in project.files_of(
        project.shipped_root(), (*project.WORKFLOW, "config")
    ).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, folder / name)
    return folder


def _jobs_one_by_one(folder: Path) -> tuple[Counter[str], Counter[str], float]:
    """Seconds and jobs by rule, and the largest peak memory in megabytes."""
    seconds: Counter[str] = Counter()
    jobs: Counter[str] = Counter()
    largest = 0.0
    with chdir(folder):
        seconds["planning"], plan = timed(lambda: load_plan({}))
        for task in plan.tasks:
            command = [sys.executable, f"scripts/{task.stage}.py", task.description]
            start = time.perf_counter()
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
            if status:
                raise RuntimeError(f"{task.stage} failed on {task.name}")
            seconds[task.stage] += time.perf_counter() - start
            jobs[task.stage] += 1
            largest = max(largest, usage.ru_maxrss / 1024)
    return seconds, jobs, largest


def workflow(profile: list[str]) -> Iterator[Comparison]:
    """Appends to `profile` a table of where the time goes."""
    with tempfile.TemporaryDirectory() as temporary, cores(2):
        folder, empty = Path(temporary, "project"), Path(temporary, "empty")
        seconds, jobs, largest = _jobs_one_by_one(_fresh(folder))
        papers, without, whole, loop = timed_in_turn(
            [
                lambda: run([*_SNAKEMAKE, "papers"], _fresh(folder)),
                lambda: run([*_SNAKEMAKE, "--config", "beyond=false"], _fresh(folder)),
                lambda: run(_SNAKEMAKE, _fresh(folder)),
                loop_of(1000),
            ],
            _REPEATS,
            # The least time would favour the short runs, which can fit between slow spells.
            statistics.mean,
        )
        empty.mkdir()
        (empty / "Snakefile").touch()
        idle, nothing = timed_in_turn(
            [lambda: run(_SNAKEMAKE, folder), lambda: run(_SNAKEMAKE, empty)], 7
        )
    yield Comparison("cold run, two cores", "solve_ivp, 5,000 members", whole, 5 * loop, 1)
    note = f"the target `papers` takes {papers:.1f} s"
    yield Comparison("cold run", "the same without `beyond`", whole, without, 1 / 1.5, note=note)
    yield Comparison("largest job", "1 GB", largest, 1000, 1, "MB")
    yield Comparison("nothing to do", "an empty Snakefile", idle, nothing, 1 / 1.5)
    profile += ["| Rule | Jobs | Seconds |", "| --- | ---: | ---: |"]
    profile += [
        f"| {rule} | {jobs[rule] or ''} | {spent:.1f} |" for rule, spent in seconds.most_common()
    ]
