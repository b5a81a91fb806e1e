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
        mem_mb=need("mem_mb"),
        runtime=need("runtime"),
    params:
        task=task,
    script:
        "../scripts/measurement.py"
