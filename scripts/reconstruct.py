import json

from eitshape.stages import logged, reconstruct_rows

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    reconstruct_rows(task, snakemake.input.mesh, snakemake.input.forward, snakemake.output[0])
