for task in PLAN.of("tables"):

    rule:
        """Write a study's tables."""
        name:
            f"tables_{task.name}"
        input:
            inputs_of(task),
        output:
            published(task),
            receipt=task.path,
        log:
            f"logs/tables/{task.name}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=task.memory,
        params:
            python=PYTHON,
            task=task.description,
        shell:
            "{params.python:q} scripts/tables.py {params.task:q} >{log:q} 2>&1"
