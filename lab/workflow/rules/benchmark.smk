# The benchmark's rows are made and scored by the rules of the grid. These rules are views of them.


rule benchmark_metrics:
    """All its rows, where metrics.csv has those of a grid."""
    input:
        parts=benchmark_scores(SETS),
    output:
        metrics=table_files("benchmark_metrics", "metrics", "Benchmark"),
    log:
        f"{RUN}/logs/benchmark_metrics.log",
    benchmark:
        f"{RUN}/benchmarks/benchmark_metrics.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(),
    script:
        "../../../scripts/tables.py"


rule benchmark_tables:
    input:
        benchmark_scores(OUTLINED),
    output:
        scores=table_files("scores", "lab/scores", "Benchmark"),
        benchmark=table_files("benchmark", "lab/scores", "Benchmark"),
    log:
        f"{RUN}/logs/benchmark_tables.log",
    benchmark:
        f"{RUN}/benchmarks/benchmark_tables.tsv"
    conda:
        ENVIRONMENT
    params:
        task=benchmark_task(OUTLINED),
    script:
        "../scripts/benchmark_tables.py"


rule gallery:
    input:
        unpack(gallery_inputs),
    output:
        *figure_files("gallery_{suite}", "lab/scores", "Benchmark"),
    log:
        f"{RUN}/logs/figures/gallery_{{suite}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/gallery_{{suite}}.tsv"
    conda:
        ENVIRONMENT
    params:
        task=gallery_task,
    script:
        "../scripts/gallery.py"


rule rig_tables:
    input:
        benchmark_scores(DRAWN),
    output:
        rigs=table_files("rigs", "lab/rigs", "Benchmark"),
        verdicts=table_files("verdicts", "lab/rigs", "Benchmark"),
        calibration=table_files("calibration", "lab/rigs", "Benchmark"),
    log:
        f"{RUN}/logs/rig_tables.log",
    benchmark:
        f"{RUN}/benchmarks/rig_tables.tsv"
    conda:
        ENVIRONMENT
    params:
        task=benchmark_task(DRAWN),
    script:
        "../scripts/benchmark_tables.py"


rule measured_table:
    """Every measured set that has a truth."""
    input:
        benchmark_scores(MEASURED),
    output:
        measured=table_files("measured", "lab/rigs", "Benchmark"),
    log:
        f"{RUN}/logs/measured_table.log",
    benchmark:
        f"{RUN}/benchmarks/measured_table.tsv"
    conda:
        ENVIRONMENT
    params:
        task=benchmark_task(MEASURED),
    script:
        "../scripts/benchmark_tables.py"


rule calibration_figure:
    input:
        f"{RUN}/tables/calibration.csv",
    output:
        *figure_files("calibration", "lab/rigs", "Benchmark"),
    log:
        f"{RUN}/logs/figures/calibration.log",
    benchmark:
        f"{RUN}/benchmarks/figures/calibration.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(),
    script:
        "../scripts/calibration_figure.py"
