rule expand:
    """Expand a model by RDTM, and take expectations."""
    input:
        upstream("expand"),
    output:
        stored("expand"),
    log:
        "logs/expand/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=planned("expand", "memory"),
    params:
        python=PYTHON,
        task=planned("expand", "description"),
    shell:
        "{params.python:q} scripts/expand.py {params.task:q} >{log:q} 2>&1"


rule resum:
    """Turn expected series into closed forms."""
    input:
        upstream("resum"),
    output:
        stored("resum"),
    log:
        "logs/resum/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=planned("resum", "memory"),
    params:
        python=PYTHON,
        task=planned("resum", "description"),
    shell:
        "{params.python:q} scripts/resum.py {params.task:q} >{log:q} 2>&1"
