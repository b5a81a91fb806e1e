rule example_figures:
    input:
        panel_inputs,
    output:
        *[path for name in PICTURES for path in figure_files(name, example_caption(name), "Examples")],
    log:
        f"{RUN}/logs/figures/examples.log",
    benchmark:
        f"{RUN}/benchmarks/figures/examples.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=panel_need("mem_mb"),
        runtime=panel_need("runtime"),
    params:
        task=panel_task,
        code=fingerprint("draw_rows"),
    script:
        "../../scripts/row_figure.py"


rule row_figure:
    """Any one row of metrics.csv, on demand."""
    input:
        panel_inputs,
    output:
        f"{RUN}/figures/rows/{{row}}.png",
    log:
        f"{RUN}/logs/figures/{{row}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/{{row}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=panel_need("mem_mb"),
        runtime=panel_need("runtime"),
    params:
        task=panel_task,
        code=fingerprint("draw_rows"),
    script:
        "../../scripts/row_figure.py"


rule sweep_figures:
    input:
        f"{RUN}/tables/summary.csv",
    output:
        *figure_files("{sweep}", "sweep_figures", "Sweep"),
    log:
        f"{RUN}/logs/figures/{{sweep}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/{{sweep}}.tsv"
    wildcard_constraints:
        sweep="(heatmap|curves)_[^/.]+|error_against_(alpha|m|h|noise)",
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(config.get("grid")),
        code=fingerprint("draw_sweep"),
    script:
        "../../scripts/sweep_figures.py"


rule time_figure:
    input:
        f"{RUN}/tables/comparison.csv",
    output:
        *figure_files("accuracy_against_time", "comparison", "Sweep"),
    log:
        f"{RUN}/logs/figures/accuracy_against_time.log",
    benchmark:
        f"{RUN}/benchmarks/figures/accuracy_against_time.tsv"
    conda:
        ENVIRONMENT
    params:
        code=fingerprint("draw_study"),
    script:
        "../../scripts/time_figure.py"
