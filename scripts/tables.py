import pandas as pd

from eitshape.analysis.tables import metrics_table, summary_table, timings_table
from eitshape.io.exports import read_table, write_table
from eitshape.io.logs import logged

with logged(snakemake.log[0], snakemake.threads):
    rows = pd.concat(map(read_table, snakemake.input), ignore_index=True)
    for position, table in enumerate((metrics_table, summary_table, timings_table)):
        write_table(table(rows), *snakemake.output[2 * position : 2 * position + 2])
