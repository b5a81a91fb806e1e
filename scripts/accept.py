from eitshape.stages import accept_run, logged

with logged(snakemake.log[0], snakemake.threads):
    accept_run(snakemake.params.run, snakemake.input, snakemake.params.reference)
