import json

from eitshape.stages import logged, score_rows

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    files, metrics = snakemake.input, json.loads(snakemake.params.metrics)
    score_rows(task, files.mesh, files.forward, files.reconstructions, snakemake.output[0], metrics)
