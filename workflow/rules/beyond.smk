rule explore:
    """Compute true moments, sampling error, quantile bands, Sobol indices and R0."""
    input:
        upstream("explore"),
    output:
        stored("explore"),
    log:
        "logs/explore/{key}.log",
    # The longest chain of jobs starts here.
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=planned("explore", "memory"),
    params:
        python=PYTHON,
        task=planned("explore", "description"),
    shell:
        "{params.python:q} scripts/explore.py {params.task:q} >{log:q} 2>&1"


rule scan:
    """Hold every Laplace-Padé approximant against the true moments."""
    input:
        upstream("scan"),
    output:
        stored("scan"),
    log:
        "logs/scan/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=planned("scan", "memory"),
    params:
        python=PYTHON,
        task=planned("scan", "description"),
    shell:
        "{params.python:q} scripts/scan.py {params.task:q} >{log:q} 2>&1"


for task in PLAN.of("extras"):

    rule:
        """Write the tables and figures that go past a paper."""
        name:
            f"extras_{task.name}"
        input:
            inputs_of(task),
        output:
            published(task),
            receipt=task.path,
        log:
            f"logs/extras/{task.name}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=task.memory,
        params:
            python=PYTHON,
            task=task.description,
        shell:
            "{params.python:q} scripts/extras.py {params.task:q} >{log:q} 2>&1"
