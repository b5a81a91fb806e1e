from eitshape.stages import logged, run_study

with logged(snakemake.log[0], snakemake.threads):
    for name, outputs in snakemake.output.items():
        run_study(name, outputs)
