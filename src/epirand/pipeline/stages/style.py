"""Work out the figures' style."""

from epirand.figures.style import style
from epirand.pipeline.job import Job


def run(job: Job) -> None:
    job.keep(style())
