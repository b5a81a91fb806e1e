TUNING_JOBS = [name for name, job in PLAN.jobs.items() if job.get("stage") == "tune"]
METHOD_CALLS = calls_of(CONFIG.get("grid", {}).get("method", []))
TUNING = LOOK | PLAN.comparison | {"parameters": {label: call[1] for label, call in METHOD_CALLS.items()}}
if figures.has_several_methods(PLAN):
    TARGETS.append(figure("paired"))
if TUNING_JOBS:
    TARGETS += [table("tuning"), figure("tuning")]


DATASET_MB, SCENES_A_MINUTE = 2000, 60


rule tuning:
    input:
        tuning_inputs,
    output:
        *table_files("tuning", "tuning", "Sweep", latex=True),
        warnings=warnings_of("tuning"),
    log:
        f"{RUN}/logs/tuning.log",
    benchmark:
        f"{RUN}/benchmarks/tuning.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(**TUNING),
    script:
        "../../scripts/tuning.py"


rule tuning_figure:
    input:
        table("tuning"),
    output:
        *figure_files("tuning", "tuning", "Sweep"),
    log:
        f"{RUN}/logs/tuning_figure.log",
    benchmark:
        f"{RUN}/benchmarks/tuning_figure.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(**TUNING),
    script:
        "../../scripts/figures/tuning.py"


rule paired_figure:
    input:
        table("paired"),
    output:
        *figure_files("paired", "paired", "Sweep"),
    log:
        f"{RUN}/logs/paired_figure.log",
    benchmark:
        f"{RUN}/benchmarks/paired_figure.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(**LOOK),
    script:
        "../../scripts/figures/paired.py"


rule dataset:
    """The grid's scenes with their truths, on demand."""
    input:
        dataset_inputs,
    output:
        f"{RUN}/dataset.h5",
    log:
        f"{RUN}/logs/dataset.log",
    benchmark:
        f"{RUN}/benchmarks/dataset.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=DATASET_MB,
        runtime=dataset_minutes,
    params:
        task=dataset_of_plan,
    script:
        "../../scripts/dataset.py"
