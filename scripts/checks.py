import json

from eitshape.stages import check_claims, logged

with logged(snakemake.log[0], snakemake.threads):
    shown_rows = json.loads(snakemake.params.task)
    check_claims(shown_rows, dict(snakemake.input.items()), snakemake.output)
