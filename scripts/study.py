from importlib import import_module

from eitshape.io.exports import write_table
from eitshape.io.logs import logged

with logged(snakemake.log[0], snakemake.threads):
    study = import_module(f"eitshape.analysis.studies.{snakemake.wildcards.study}")
    write_table(study.run(), *snakemake.output)
