import json

from eitshape.analysis.sweep import Job, draws_of, problem_of, reconstruct_draws
from eitshape.io.logs import logged
from eitshape.io.stages import read_data, read_mesh
from eitshape.io.sweeps import write_reconstructions

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    job = Job(**task["job"])
    problem = problem_of(job, read_mesh(snakemake.input.mesh))
    done = reconstruct_draws(problem, job, draws_of(task["draws"]), *read_data(snakemake.input.forward))
    write_reconstructions(snakemake.output[0], done)
    print(
        f"{len(done.records)} rows", *sorted({record["warnings"] for record in done.records} - {""}), sep="\n"
    )
