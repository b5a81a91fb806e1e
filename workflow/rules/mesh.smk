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
        mem_mb=need(needs.for_mesh, "mem_mb"),
        runtime=need(needs.for_mesh, "runtime"),
    params:
        task=task,
        code=code_of("mesh"),
    script:
        "../../scripts/mesh.py"
