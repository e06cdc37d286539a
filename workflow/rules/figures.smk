rule style:
    """Work out the figures' style."""
    input:
        upstream("style"),
    output:
        stored("style"),
    log:
        "logs/style/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=planned("style", "memory"),
    params:
        python=PYTHON,
        task=planned("style", "description"),
    shell:
        "{params.python:q} scripts/style.py {params.task:q} >{log:q} 2>&1"


for task in PLAN.of("figures"):

    rule:
        """Draw a study's figures."""
        name:
            f"figures_{task.name}"
        input:
            inputs_of(task),
        output:
            published(task),
            receipt=task.path,
        log:
            f"logs/figures/{task.name}.log",
        priority: 1
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=task.memory,
        params:
            python=PYTHON,
            task=task.description,
        shell:
            "{params.python:q} scripts/figures.py {params.task:q} >{log:q} 2>&1"
