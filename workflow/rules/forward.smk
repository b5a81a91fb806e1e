rule forward:
    """Noise-free data on a mesh of their own."""
    output:
        f"{SHARED}/forward/{{forward}}.npz",
    log:
        f"{SHARED}/logs/forward/{{forward}}.log",
    benchmark:
        f"{SHARED}/benchmarks/forward/{{forward}}.tsv"
    priority: EARLY
    conda:
        ENVIRONMENT
    resources:
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    params:
        task=task,
    script:
        "../../scripts/forward.py"
