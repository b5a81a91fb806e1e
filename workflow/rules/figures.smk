rule example_figure:
    input:
        panel_inputs,
    output:
        *figure_files("{example}", "examples", "Examples"),
    log:
        f"{RUN}/logs/figures/{{example}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/{{example}}.tsv"
    wildcard_constraints:
        example="example[^/.]+|alpha_rules_examples|slices_[^/.]+",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=panel_memory,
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
        mem_mb=panel_memory,
    params:
        task=panel_task,
        code=fingerprint("draw_rows"),
    script:
        "../../scripts/row_figure.py"


rule sweep_figures:
    input:
        f"{RUN}/tables/summary.csv",
    output:
        *[path for name in PLAN["sweep_figures"] for path in figure_files(name, "sweep_figures", "Sweep")],
    log:
        f"{RUN}/logs/figures/sweep.log",
    benchmark:
        f"{RUN}/benchmarks/figures/sweep.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(config.get("grid")),
        code=fingerprint("draw_sweep"),
    script:
        "../../scripts/sweep_figures.py"
