import json
from pathlib import Path

from eitshape.analysis.benchmark import compare, simulated_cases
from eitshape.io.archives import kit4_cases, ktc_cases
from eitshape.io.exports import write_records
from eitshape.io.logs import logged
from eitshape.io.setups import load_setup
from eitshape.io.stages import write_arrays

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    setup = load_setup("kit4" if task["suite"] == "kit4" else "ktc2023")
    if task["suite"] == "ktc2023":
        cases = ktc_cases(Path(task["folder"]), setup, task["level"])
    elif task["suite"] == "kit4":
        cases = kit4_cases(Path(task["folder"]), setup)
    else:
        cases = simulated_cases(setup, task["seeds"])
    records, labels = compare(setup, cases, task["methods"])
    write_records(records, snakemake.output.table)
    write_arrays(snakemake.output.labels, {"labels": labels})
