import json

from eitshape.stages import logged, study_convergence

with logged(snakemake.log[0], snakemake.threads):
    study_convergence(json.loads(snakemake.params.task), snakemake.output[0])
