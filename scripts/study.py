from eitshape.stages import logged, run_study

with logged(snakemake.log[0], snakemake.threads):
    run_study(snakemake.wildcards.study, snakemake.output)
