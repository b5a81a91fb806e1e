rule provenance:
    output:
        config=f"{RUN}/config.yaml",
        versions=f"{RUN}/versions.txt",
    log:
        f"{RUN}/logs/provenance.log",
    benchmark:
        f"{RUN}/benchmarks/provenance.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(config),
        versions=PLAN["versions"],
        code=fingerprint("record_provenance"),
    script:
        "../../scripts/provenance.py"
