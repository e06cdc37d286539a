import sys
from pathlib import Path

from epirand.errors import EpirandError
from epirand.pipeline.plan import STALE_MARK, load_plan

try:
    PLAN = load_plan(config, ", ".join(map(str, workflow.configfiles)) or "--config")
    if workflow.is_main_process:
        PLAN.find_stale()
except EpirandError as error:
    sys.exit(f"error: {error}")

PYTHON = sys.executable
ENVIRONMENT = "../../environment.yml"


report: "../report.rst"


wildcard_constraints:
    key="[0-9a-f]{64}",


def inputs_of(task):
    """Keys say what is current, so times must not count."""
    if task.path in PLAN.stale:
        return [*task.inputs, str(STALE_MARK)]
    # Snakemake stops judging the jobs that follow a job which must run, and an ancient input
    # would hide a stale one among them. So a current task lets go of such inputs.
    return [ancient(path) for path in task.inputs if path not in PLAN.unsettled]


def stored(stage):
    return f"{PLAN.store}/{stage}/{{key}}"


def upstream(stage):
    return lambda wildcards: inputs_of(PLAN.stored(stage, wildcards.key))


def planned(stage, field):
    return lambda wildcards: getattr(PLAN.stored(stage, wildcards.key), field)


def captioned(task, path):
    return report(
        path,
        caption=str(Path(task.files[path]).absolute()),
        category="Summary" if task.name == "all" else task.name,
        subcategory={"extras": "past the paper"}.get(task.stage, task.stage),
        labels={"file": Path(path).name},
    )


def published(task):
    """The task's files, with the captions and categories of `snakemake --report`."""
    return [captioned(task, path) if task.files[path] else path for path in task.files]


def receipts(*stages):
    return [task.path for task in PLAN.of(*stages)]
