from eitshape.stages import draw_study, logged

with logged(snakemake.log[0], snakemake.threads):
    for name, outputs in snakemake.output.items():
        draw_study(name, snakemake.input[name], outputs)
