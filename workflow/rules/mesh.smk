rule mesh:
    output:
        f"{SHARED}/meshes/{{mesh}}.npz",
    log:
        f"{SHARED}/logs/mesh/{{mesh}}.log",
    benchmark:
        f"{SHARED}/benchmarks/mesh/{{mesh}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    params:
        task=task,
        code=fingerprint("make_mesh"),
    script:
        "../../scripts/mesh.py"
