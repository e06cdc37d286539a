"""Write the manifest."""

from epirand.pipeline.job import Job
from epirand.pipeline.manifest import manifest_bytes
from epirand.pipeline.outputs import MANIFEST


def run(job: Job) -> None:
    job.publish({MANIFEST: manifest_bytes(job)})
