import json

from eitshape.stages import logged, run_benchmark_part

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    run_benchmark_part(task, snakemake.output.table, snakemake.output.labels)
