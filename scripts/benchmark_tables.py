import pandas as pd

from eitshape.analysis.tables import scores_table
from eitshape.io.exports import read_table, write_table
from eitshape.io.logs import logged

with logged(snakemake.log[0], snakemake.threads):
    rows = pd.concat(map(read_table, snakemake.input), ignore_index=True)
    write_table(rows, *snakemake.output[:2])
    write_table(scores_table(rows), *snakemake.output[2:])
