import json

from eitshape.analysis.examples import SEVEN_SHAPES
from eitshape.analysis.studies.alpha_rules import run
from eitshape.inverse.disk import DiskProblem
from eitshape.inverse.spaces import Space
from eitshape.io.exports import write_table
from eitshape.io.logs import logged
from eitshape.io.stages import read_data, read_mesh, read_truth

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    problem = DiskProblem(Space(read_mesh(snakemake.input.mesh)), task["m"])
    cases = [(read_truth(path), read_data(path)[0]) for path in snakemake.input.forwards]
    write_table(run(problem, dict(zip(SEVEN_SHAPES, cases))), *snakemake.output)
