"""results/manifest.json: every output with its hash, key, seed and library versions."""

import json
from typing import Any

from epirand import __version__
from epirand.pipeline.job import Job

FORMAT_VERSION = 1


def json_bytes(value: Any) -> bytes:
    return (json.dumps(value, indent=1, ensure_ascii=False) + "\n").encode()


def manifest_bytes(job: Job) -> bytes:
    settings, versions = job.spec["settings"], {"epirand": __version__, **job.spec["versions"]}
    listed = [
        {"path": path, "sha256": sha256, "key": key, **task, "seed": settings["seed"]}
        for key, task in job.spec["tasks"].items()
        for path, sha256 in job.receipt(key)[0].items()
    ]
    return json_bytes(
        {
            "format_version": FORMAT_VERSION,
            "settings": settings,
            "versions": versions,
            "outputs": [
                entry | {"versions": versions} for entry in sorted(listed, key=lambda e: e["path"])
            ],
        }
    )
