"""Runs a study's jobs without Snakemake, each in a fork of this process, which takes a few milliseconds."""

import json
import os
import runpy
import sys
from contextlib import chdir
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace

from eitshape import InputError
from eitshape_workflow.depends import paths_under_depends
from eitshape_workflow.planning.config import load_config
from eitshape_workflow.scripts import forward, mesh, metrics, reconstruct, tables, verify  # noqa: F401
from eitshape_workflow.staleness.chain import Inspector, Step, makers_among
from eitshape_workflow.staleness.contents import digest_of
from eitshape_workflow.staleness.records import Record
from eitshape_workflow.staleness.verification import Chain, verify_chain
from support import ROOT, plan_of


def in_a_fork(function, *arguments):
    """Returns what the function returns, or None if it fails or is killed. Its imports do not last."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            with os.fdopen(writing, "w") as stream:
                json.dump(function(*arguments), stream)
        except (InputError, SystemExit, KeyboardInterrupt):
            pass
        except Exception:
            sys.excepthook(*sys.exc_info())
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as stream:
        answer = stream.read()
    os.waitpid(child, 0)
    return json.loads(answer) if answer else None


class Files(list):
    """The inputs or outputs of a job, which go by position and by name."""

    def __init__(self, named):
        super().__init__(
            path for paths in named.values() for path in ([paths] if isinstance(paths, str) else paths)
        )
        vars(self).update(named)
        self.get, self.items = named.get, named.items


@dataclass
class Job:
    script: str
    task: dict
    inputs: dict
    outputs: dict
    params: dict = field(default_factory=dict)

    @property
    def step(self):
        return Step(digest_of(self.task), tuple(Files(self.inputs)), tuple(Files(self.outputs)))

    def run(self, dies_before_its_record=False):
        log = Path("logs", self.step.outputs[0])
        log.parent.mkdir(parents=True, exist_ok=True)
        job = SimpleNamespace(input=Files(self.inputs), output=Files(self.outputs), log=[str(log)])
        job.params = Files({"task": json.dumps(self.task)})
        job.threads, job.scriptdir = 1, ""
        vars(job.params).update(self.params)
        if dies_before_its_record:
            write = Record.write
            Record.write = lambda record: write(record) if not record.python else os._exit(1)
        runpy.run_path(str(ROOT / "scripts" / f"{self.script}.py"), {"snakemake": job}, "__main__")
        return True


def _planned_jobs(config):
    """Lists the jobs from the meshes to the tables, as the rules do."""
    plan = plan_of([config])
    run, patterns = f"results/{plan.config['run']}", plan.config.get("depends", [])
    depends = {"depends": f"{run}/depends.json"} if patterns else {}
    jobs = [("depends", {"patterns": patterns}, {"files": paths_under_depends(patterns)}, depends)] * bool(
        patterns
    )
    jobs += [("mesh", task, {}, {"file": f"results/shared/{name}.npz"}) for name, task in plan.meshes.items()]
    jobs += [
        ("forward", task, {}, {"file": f"results/shared/{name}.npz"}) for name, task in plan.forwards.items()
    ]
    for name, task in plan.jobs.items():
        shared = {key: f"results/shared/{task[key]}.npz" for key in ("mesh", "forward")}
        rows = {"reconstructions": f"{run}/reconstructions/{name}.npz"}
        jobs.append(("reconstruct", task, shared | (depends if "user" in task else {}), rows))
        scored = shared | rows | (depends if plan.metrics else {})
        jobs.append(
            ("metrics", {"job": task["job"]} | plan.metrics, scored, {"file": f"{run}/metrics/{name}.csv"})
        )
    names = ["metrics", "comparison"] if plan.comparison else ["metrics"]
    parts = {"parts": [f"{run}/metrics/{name}.csv" for name in plan.jobs]}
    return [*jobs, ("tables", {}, parts, {name: [f"{run}/tables/{name}.csv"] for name in names})]


def planned_jobs(config):
    """Returns None if the config cannot be planned."""
    found = in_a_fork(_planned_jobs, config)
    return found and [Job(*values) for values in found]


def is_verified(folder, config):
    """Tells whether the check at the end of a run passes, with no job run before it."""
    with chdir(folder):
        jobs = planned_jobs(config)
        return bool(jobs and in_a_fork(lambda: verify_chain(Chain([job.step for job in jobs])) is None))


def run_study(folder, config, killed_at=None):
    """Runs the stale jobs, and then verifies the run. Returns whether it passed, and the scripts that ran.

    The stale job with the number `killed_at` dies: if that is even, before its start, and else at its end.
    """
    with chdir(folder):
        if (jobs := planned_jobs(config)) is None:
            return False, []
        steps = [job.step for job in jobs]
        causes = in_a_fork(lambda: list(map(Inspector(makers_among(steps)).why_stale, steps)))
        ran = []
        for number, job in enumerate(job for job, cause in zip(jobs, causes) if cause):
            for output in job.step.outputs:  # as Snakemake does
                Path(output).unlink(missing_ok=True)
            ran.append(job.script)
            if number == killed_at and number % 2 == 0 or not in_a_fork(job.run, number == killed_at):
                return False, ran
        run = str(Path(steps[-1].outputs[0]).parents[1])
        chain = json.dumps({"steps": [vars(step) for step in steps], "on_demand": []})
        scenes = {
            Path(job.step.outputs[0]).stem: job.task["scenes_digest"]
            for job in jobs
            if "scenes_digest" in job.task
        }
        params = {"chain": chain, "run": {"folder": run, "reference": "none"}, "scene_digests": scenes}
        check = Job(
            "verify",
            {"config": load_config(ROOT, [Path(config)], {})},
            {},
            {"file": f"{run}/verified.txt"},
            params,
        )
        return bool(in_a_fork(check.run)), ran
