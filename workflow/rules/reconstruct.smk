rule reconstruct:
    """The rows of one solver and one shape or family, because starting a job costs more than a row."""
    input:
        unpack(reconstruct_inputs),
    output:
        f"{RUN}/reconstructions/{{job}}.npz",
    log:
        f"{RUN}/logs/reconstruct/{{job}}.log",
    benchmark:
        f"{RUN}/benchmarks/reconstruct/{{job}}.tsv"
    priority: EARLY
    conda:
        ENVIRONMENT
    resources:
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    params:
        task=task,
    script:
        "../../scripts/reconstruct.py"
