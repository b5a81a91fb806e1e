from eitshape.stages import collect_benchmark, logged

with logged(snakemake.log[0], snakemake.threads):
    collect_benchmark(snakemake.input, snakemake.output)
