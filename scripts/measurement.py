import json

from eitshape.cli.main import parse
from eitshape.cli.reconstruct import run
from eitshape.io.logs import logged

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    run(parse(["reconstruct", f"--output={snakemake.output[0]}", *task["arguments"]]))
