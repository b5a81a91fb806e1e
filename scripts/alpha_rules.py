import json

from eitshape.stages import compare_alpha_rules, logged

with logged(snakemake.log[0], snakemake.threads):
    paper = json.loads(snakemake.params.task)
    compare_alpha_rules(paper["m"], snakemake.input.mesh, snakemake.input.forwards, snakemake.output)
