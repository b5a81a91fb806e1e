rule forward:
    """Noise-free data on a mesh of their own."""
    output:
        f"{SHARED}/forward/{{forward}}.npz",
    log:
        f"{SHARED}/logs/forward/{{forward}}.log",
    benchmark:
        f"{SHARED}/benchmarks/forward/{{forward}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=need(needs.for_forward, "mem_mb"),
        runtime=need(needs.for_forward, "runtime"),
    params:
        task=task,
        code=code_of("forward"),
    script:
        "../../scripts/forward.py"
