from eitshape.stages import collect_tables, logged

with logged(snakemake.log[0], snakemake.threads):
    collect_tables(snakemake.input, snakemake.output)
