import json

from eitshape.stages import logged, reconstruct_measurement

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    reconstruct_measurement(task, snakemake.output[0])
