rule mesh:
    output:
        f"{SHARED}/meshes/{{mesh}}.npz",
    log:
        f"{SHARED}/logs/mesh/{{mesh}}.log",
    benchmark:
        f"{SHARED}/benchmarks/mesh/{{mesh}}.tsv"
    priority: EARLY
    conda:
        ENVIRONMENT
    resources:
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    params:
        task=task,
    script:
        "../../scripts/mesh.py"
