TARGETS += [f"{RUN}/config.yaml", f"{RUN}/versions.txt"]


rule provenance:
    output:
        config=f"{RUN}/config.yaml",
        versions=f"{RUN}/versions.txt",
        jobs=[table("jobs")] if PLAN.jobs else [],
    log:
        f"{RUN}/logs/provenance.log",
    benchmark:
        f"{RUN}/benchmarks/provenance.tsv"
    conda:
        ENVIRONMENT
    params:
        task=fixed_task(config=CONFIG, eitshape=own_version(), jobs=PLAN.jobs_table()),
    script:
        "../../scripts/provenance.py"
