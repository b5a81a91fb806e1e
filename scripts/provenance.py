import json

from eitshape.stages import logged, record_provenance

with logged(snakemake.log[0], snakemake.threads):
    config = json.loads(snakemake.params.task)
    record_provenance(config, snakemake.params.versions, snakemake.output.config, snakemake.output.versions)
