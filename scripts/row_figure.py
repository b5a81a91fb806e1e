import json
from pathlib import Path

from eitshape.stages import draw_rows, logged

with logged(snakemake.log[0], snakemake.threads):
    for name, task in json.loads(snakemake.params.task).items():
        outputs = [path for path in snakemake.output if Path(path).stem == name]
        draw_rows(task["lines"], task["jobs"], outputs, task["outlines"])
