CONVERGING = list(PLAN.tasks["converging"])
if CONVERGING:
    TARGETS += [table("convergence"), figure("convergence")]


rule convergence:
    input:
        unpack(convergence_inputs),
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
    script:
        "../../scripts/convergence.py"


rule convergence_table:
    input:
        [f"{RUN}/convergence/{name}.csv" for name in CONVERGING],
    output:
        *table_files("convergence", "convergence", "Convergence", latex=True),
    log:
        f"{RUN}/logs/convergence_table.log",
    benchmark:
        f"{RUN}/benchmarks/convergence_table.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(),
    script:
        "../../scripts/convergence_table.py"


rule convergence_figure:
    input:
        table("convergence"),
    output:
        *figure_files("convergence", "convergence", "Convergence"),
    log:
        f"{RUN}/logs/figures/convergence.log",
    benchmark:
        f"{RUN}/benchmarks/figures/convergence.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(),
    script:
        "../../scripts/figures/convergence.py"
