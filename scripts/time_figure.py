from eitshape.stages import draw_study, logged

with logged(snakemake.log[0], snakemake.threads):
    draw_study("accuracy_against_time", snakemake.input[0], snakemake.output)
