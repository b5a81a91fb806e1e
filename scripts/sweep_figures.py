import json

from eitshape.stages import draw_sweep, logged

with logged(snakemake.log[0], snakemake.threads):
    grid = json.loads(snakemake.params.task)
    draw_sweep(grid, snakemake.input[0], snakemake.output)
