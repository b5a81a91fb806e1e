import json

from eitshape.analysis.checks import checks_table
from eitshape.analysis.tables import of_examples
from eitshape.io.exports import read_table, write_table
from eitshape.io.logs import logged

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    tables = {name: read_table(path) for name, path in snakemake.input.items()}
    checks = checks_table(tables | {"examples": of_examples(tables["metrics"], task)})
    write_table(checks, *snakemake.output)
    print(f"{checks.holds.sum()} of {len(checks)} claims hold")
