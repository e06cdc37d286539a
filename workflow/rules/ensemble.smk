rule sample:
    """Draw the parameters of one shard of an ensemble."""
    input:
        upstream("sample"),
    output:
        stored("sample"),
    log:
        "logs/sample/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=planned("sample", "memory"),
    params:
        python=PYTHON,
        task=planned("sample", "description"),
    shell:
        "{params.python:q} scripts/sample.py {params.task:q} >{log:q} 2>&1"


rule integrate:
    """Integrate one shard of an ensemble and reduce it to moments."""
    input:
        upstream("integrate"),
    output:
        stored("integrate"),
    log:
        "logs/integrate/{key}.log",
    conda:
        ENVIRONMENT
    threads: planned("integrate", "threads")
    resources:
        mem_mb=planned("integrate", "memory"),
    params:
        python=PYTHON,
        task=planned("integrate", "description"),
    shell:
        "{params.python:q} scripts/integrate.py {params.task:q} --threads {threads} >{log:q} 2>&1"


rule gather:
    """Join the shards of an ensemble."""
    input:
        upstream("gather"),
    output:
        stored("gather"),
    log:
        "logs/gather/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=planned("gather", "memory"),
    params:
        python=PYTHON,
        task=planned("gather", "description"),
    shell:
        "{params.python:q} scripts/gather.py {params.task:q} >{log:q} 2>&1"


rule solve:
    """Solve a run that keeps whole paths."""
    input:
        upstream("solve"),
    output:
        stored("solve"),
    log:
        "logs/solve/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=planned("solve", "memory"),
    params:
        python=PYTHON,
        task=planned("solve", "description"),
    shell:
        "{params.python:q} scripts/solve.py {params.task:q} >{log:q} 2>&1"
