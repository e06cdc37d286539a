rule judge:
    """Give the verdict on each number that a paper prints."""
    input:
        upstream("judge"),
    output:
        stored("judge"),
    log:
        "logs/judge/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=planned("judge", "memory"),
    params:
        python=PYTHON,
        task=planned("judge", "description"),
    shell:
        "{params.python:q} scripts/judge.py {params.task:q} >{log:q} 2>&1"


for task in PLAN.of("audit"):

    rule:
        """Write the audit of all studies."""
        name:
            "audit"
        input:
            inputs_of(task),
        output:
            published(task),
            receipt=task.path,
        log:
            f"logs/audit/{task.name}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=task.memory,
        params:
            python=PYTHON,
            task=task.description,
        shell:
            "{params.python:q} scripts/audit.py {params.task:q} >{log:q} 2>&1"
