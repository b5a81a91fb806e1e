PICTURES = figures.example_pictures(PLAN) | figures.slice_pictures(PLAN) | figures.gallery_pictures(PLAN)
TARGETS += map(figure, PICTURES)


rule example_figures:
    input:
        picture_inputs,
    output:
        **{name: picture_files(name) for name in PICTURES},
    log:
        f"{RUN}/logs/figures/examples.log",
    benchmark:
        f"{RUN}/benchmarks/figures/examples.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=picture_need("mem_mb"),
        runtime=picture_need("runtime"),
    params:
        task=picture_task,
    script:
        "../../scripts/figures/rows.py"


rule row_figure:
    """Any one row of metrics.csv, on demand."""
    input:
        picture_inputs,
    output:
        figure("rows/{row}"),
    log:
        f"{RUN}/logs/figures/{{row}}.log",
    benchmark:
        f"{RUN}/benchmarks/figures/{{row}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=picture_need("mem_mb"),
        runtime=picture_need("runtime"),
    params:
        task=picture_task,
    script:
        "../../scripts/figures/rows.py"
