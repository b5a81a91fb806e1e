import json
from functools import partial

from eitshape.analysis.tables import within
from eitshape.io.atomic import write_all
from eitshape.io.exports import read_table
from eitshape.io.logs import logged
from eitshape.plotting.style import save
from eitshape.plotting.sweeps import alpha_curves, heat_maps, size_curves

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    summary = within(read_table(snakemake.input[0]), task)
    drawers = (
        partial(heat_maps, score="l2_error"),
        partial(heat_maps, score="dice"),
        alpha_curves,
        size_curves,
    )
    for position, draw in enumerate(drawers):
        write_all(snakemake.output[2 * position : 2 * position + 2], partial(save, draw(summary), dpi=150))
