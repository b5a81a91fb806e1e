import json

from eitshape.stages import logged, run_benchmark_part

with logged(snakemake.log[0], snakemake.threads):
    run_benchmark_part(json.loads(snakemake.params.task), snakemake.output[0])
