SCORED = [f"{RUN}/metrics/{job}.csv" for job in PLAN.jobs]
TABLE_MB, ROWS_A_MB, JOBS_A_MINUTE = 500, 200, 20  # the needs of a job that opens all rows
SWEEP_TABLES = ["metrics", "summary", "timings"]
if figures.has_several_methods(PLAN):
    SWEEP_TABLES += ["comparison", "paired"]
if PLAN.jobs:
    TARGETS += map(table, SWEEP_TABLES)


rule metrics:
    input:
        unpack(metrics_inputs),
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
        task=metrics_task,
    script:
        "../../scripts/metrics.py"


rule tables:
    input:
        parts=SCORED,
    output:
        **{name: sweep_table_files(name) for name in SWEEP_TABLES},
        warnings=warnings_of("tables"),
    log:
        f"{RUN}/logs/tables.log",
    benchmark:
        f"{RUN}/benchmarks/tables.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(**LOOK, warnings=PLAN.warnings),
    script:
        "../../scripts/tables.py"
