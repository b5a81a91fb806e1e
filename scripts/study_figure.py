from functools import partial

from eitshape.io.atomic import write_all
from eitshape.io.exports import read_table
from eitshape.io.logs import logged
from eitshape.plotting.studies import FIGURES
from eitshape.plotting.style import save

with logged(snakemake.log[0], snakemake.threads):
    figure = FIGURES[snakemake.wildcards.table](read_table(snakemake.input[0]))
    write_all(snakemake.output, partial(save, figure))
