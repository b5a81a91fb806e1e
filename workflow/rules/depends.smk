rule digest_depends:
    """Hashes the files under `depends`. They are its inputs, so a rule of the study's own can make them."""
    input:
        depends_files,
    output:
        f"{RUN}/depends.json",
    log:
        f"{RUN}/logs/depends.log",
    benchmark:
        f"{RUN}/benchmarks/depends.tsv"
    priority: EARLY
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(patterns=CONFIG.get("depends", [])),
    script:
        "../../scripts/depends.py"
