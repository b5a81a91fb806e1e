rule benchmark_part:
    output:
        table=f"{RUN}/scores/{{part}}.csv",
        labels=f"{RUN}/scores/{{part}}.npz",
    log:
        f"{RUN}/logs/scores/{{part}}.log",
    benchmark:
        f"{RUN}/benchmarks/scores/{{part}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    params:
        task=task,
    script:
        "../scripts/benchmark_part.py"


rule benchmark_tables:
    input:
        [f"{RUN}/scores/{part}.csv" for part in PARTS],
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
        task=fixed_task(),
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
        task=fixed_task(),
    script:
        "../scripts/gallery.py"


rule rig_part:
    output:
        f"{RUN}/rigs/{{rigs}}.csv",
    log:
        f"{RUN}/logs/rigs/{{rigs}}.log",
    benchmark:
        f"{RUN}/benchmarks/rigs/{{rigs}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    params:
        task=task,
    script:
        "../scripts/rig_part.py"


rule rig_tables:
    input:
        [f"{RUN}/rigs/{part}.csv" for part in RIGS],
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
        task=fixed_task(),
    script:
        "../scripts/benchmark_tables.py"


rule measured_table:
    """Every measured set that has a truth."""
    input:
        f"{RUN}/rigs/measured.csv",
    output:
        measured=table_files("measured", "lab/rigs", "Benchmark"),
    log:
        f"{RUN}/logs/measured_table.log",
    benchmark:
        f"{RUN}/benchmarks/measured_table.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(),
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
