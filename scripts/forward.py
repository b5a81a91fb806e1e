import json

from eitshape.stages import logged, simulate_forward

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    simulate_forward(task, snakemake.output[0])
