import json

from eitshape.analysis.metrics import Truth
from eitshape.analysis.sweep import Job, problem_of, scored
from eitshape.io.exports import write_records
from eitshape.io.logs import logged
from eitshape.io.stages import read_mesh, read_truth
from eitshape.io.sweeps import read_reconstructions

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    problem = problem_of(Job(**task["job"]), read_mesh(snakemake.input.mesh))
    truth = Truth(read_truth(snakemake.input.forward), problem.space)
    rows = scored(read_reconstructions(snakemake.input.reconstructions), problem, truth)
    write_records(list(rows), snakemake.output[0])
