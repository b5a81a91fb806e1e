rule metrics:
    input:
        unpack(job_inputs),
        reconstructions=f"{RUN}/reconstructions/{{job}}.npz",
    output:
        f"{RUN}/metrics/{{job}}.csv",
    log:
        f"{RUN}/logs/metrics/{{job}}.log",
    benchmark:
        f"{RUN}/benchmarks/metrics/{{job}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    params:
        task=task,
        metrics=fixed_task(PLAN["metrics"]),
        code=fingerprint("score_rows"),
    script:
        "../../scripts/metrics.py"


rule tables:
    input:
        [f"{RUN}/metrics/{job}.csv" for job in JOBS],
    output:
        *table_files("metrics", "metrics", "Sweep"),
        *table_files("summary", "summary", "Sweep"),
        *table_files("timings", "timings", "Sweep"),
        *[*table_files("comparison", "comparison", "Sweep"), latex_file("comparison")] * COMPARING,
        latex_file("summary"),
    log:
        f"{RUN}/logs/tables.log",
    benchmark:
        f"{RUN}/benchmarks/tables.tsv"
    conda:
        ENVIRONMENT
    params:
        code=fingerprint("collect_tables"),
    script:
        "../../scripts/tables.py"
