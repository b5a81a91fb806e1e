import json

from eitshape.stages import logged, make_mesh

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    make_mesh(task, snakemake.output[0])
