for task in PLAN.of("report"):

    rule:
        """Write the report page."""
        name:
            "report"
        input:
            inputs_of(task),
        output:
            published(task),
            receipt=task.path,
        log:
            f"logs/report/{task.name}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=task.memory,
        params:
            python=PYTHON,
            task=task.description,
        shell:
            "{params.python:q} scripts/report.py {params.task:q} >{log:q} 2>&1"


for task in PLAN.of("archive"):

    rule:
        """Write the supplement."""
        name:
            "archive"
        input:
            inputs_of(task),
        output:
            published(task),
            receipt=task.path,
        log:
            f"logs/archive/{task.name}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=task.memory,
        params:
            python=PYTHON,
            task=task.description,
        shell:
            "{params.python:q} scripts/archive.py {params.task:q} >{log:q} 2>&1"


for task in PLAN.of("manifest"):

    rule:
        """Write the manifest."""
        name:
            "manifest"
        input:
            inputs_of(task),
        output:
            published(task),
            receipt=task.path,
        log:
            f"logs/manifest/{task.name}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=task.memory,
        params:
            python=PYTHON,
            task=task.description,
        shell:
            "{params.python:q} scripts/manifest.py {params.task:q} >{log:q} 2>&1"
