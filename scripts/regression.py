from eitshape.stages import compare_run, logged

with logged(snakemake.log[0], snakemake.threads):
    compare_run(snakemake.params.run, snakemake.input, snakemake.params.reference, "results/differences")
