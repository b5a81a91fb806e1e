import json

from eitshape.stages import draw_rows, logged

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    draw_rows(task["lines"], task["jobs"], snakemake.output, task["outlines"])
