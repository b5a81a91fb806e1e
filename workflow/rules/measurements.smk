rule measurement:
    output:
        measurement_folder(),
    log:
        f"{RUN}/logs/measurements/{{measurement}}.log",
    benchmark:
        f"{RUN}/benchmarks/measurements/{{measurement}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=4000,
    params:
        task=task,
        code=fingerprint("reconstruct_measurement"),
    script:
        "../../scripts/measurement.py"
