import json
from functools import partial

from eitshape.analysis.sweep import Job, problem_of
from eitshape.io.atomic import write_all
from eitshape.io.logs import logged
from eitshape.io.stages import read_mesh, read_truth
from eitshape.io.sweeps import read_reconstructions
from eitshape.plotting.rows import rows_figure
from eitshape.plotting.style import save

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    jobs, files = task["jobs"], snakemake.input
    problems = {
        name: problem_of(Job(**jobs[name]), read_mesh(path)) for name, path in zip(jobs, files.meshes)
    }
    truths = dict(zip(jobs, map(read_truth, files.forwards)))
    done = dict(zip(jobs, map(read_reconstructions, files.reconstructions)))
    lines = [
        (truths[line[0][0]], [(problems[job], done[job], row) for job, row in line]) for line in task["lines"]
    ]
    write_all(
        snakemake.output,
        partial(
            save,
            rows_figure(lines, outlines=not snakemake.wildcards.get("example", "").startswith("example")),
        ),
    )
