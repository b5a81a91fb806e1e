from eitshape.stages import draw_gallery, logged

with logged(snakemake.log[0], snakemake.threads):
    draw_gallery(snakemake.input.tables, snakemake.input.labels, snakemake.output)
