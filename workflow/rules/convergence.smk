rule convergence:
    output:
        f"{RUN}/convergence/{{converging}}.csv",
    log:
        f"{RUN}/logs/convergence/{{converging}}.log",
    benchmark:
        f"{RUN}/benchmarks/convergence/{{converging}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    params:
        task=task,
        code=fingerprint("study_convergence"),
    script:
        "../../scripts/convergence.py"


rule convergence_table:
    input:
        [f"{RUN}/convergence/{name}.csv" for name in CONVERGING],
    output:
        *table_files("convergence", "convergence", "Convergence"),
        latex_file("convergence"),
    log:
        f"{RUN}/logs/convergence_table.log",
    benchmark:
        f"{RUN}/benchmarks/convergence_table.tsv"
    conda:
        ENVIRONMENT
    params:
        code=fingerprint("collect_tables"),
    script:
        "../../scripts/tables.py"


rule convergence_figure:
    input:
        f"{RUN}/tables/convergence.csv",
    output:
        *figure_files("convergence", "convergence", "Convergence"),
    log:
        f"{RUN}/logs/figures/convergence.log",
    benchmark:
        f"{RUN}/benchmarks/figures/convergence.tsv"
    conda:
        ENVIRONMENT
    params:
        code=fingerprint("draw_study"),
    script:
        "../../scripts/convergence_figure.py"
