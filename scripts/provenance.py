import json

import yaml

from eitshape.io.atomic import atomic_file
from eitshape.io.logs import logged

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    with atomic_file(snakemake.output.config) as draft:
        draft.write_text(yaml.safe_dump(task, sort_keys=False, allow_unicode=True), encoding="utf-8")
    with atomic_file(snakemake.output.versions) as draft:
        draft.write_text("\n".join(snakemake.params.versions) + "\n")
