"""The plan of a run: one table with a row for each reconstruction, which is grouped into jobs.

A task is what a job needs to know, as plain values. Equal steps get one name, and so run once.
"""

from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from typing import Any

import pandas as pd

from eitshape import lab
from eitshape.common.errors import InputError, located
from eitshape_workflow import examples
from eitshape_workflow.calls import calls_of, family_of
from eitshape_workflow.columns import JOB
from eitshape_workflow.planning.comparison import comparison_of, tuned_rows
from eitshape_workflow.planning.convergence import convergence_jobs
from eitshape_workflow.planning.grid import example_job, example_rows, grid_rows
from eitshape_workflow.planning.names import job_name, slug
from eitshape_workflow.planning.resources import needs_of
from eitshape_workflow.planning.shapes import Catalogue
from eitshape_workflow.rows import CONTINUUM, Draw, Job, draws_in, row_name

DRAW = [field.name for field in fields(Draw)]
Tasks = dict[str, dict[str, Any]]


class Plan:
    """`tasks` and `needs` hold an entry for each kind of job and each name."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = config
        self.catalogue = Catalogue(config)
        self.comparison = comparison_of(config)
        self.rows = self._all_rows()
        self.meshes: Tasks = {}
        self.forwards: Tasks = {}
        # A rule of the user's has jobs of its own, so that an edit of it reruns no other rows.
        is_users = self.catalogue.functions.is_users
        rules = self.rows.alpha.map(lambda alpha: alpha if is_users(alpha) else "").rename("rule")
        self.jobs: Tasks = dict(
            self._job(rows) for _, rows in self.rows.groupby([*JOB, rules, "stage"], sort=False)
        )
        self.seven_shapes = self._seven_shapes()
        with located("grid"), located("metrics"):
            self.metrics = self.catalogue.functions.for_metrics(config.get("grid", {}).get("metrics", []))

        converging = convergence_jobs(config.get("convergence"), self.catalogue)
        self.tasks = {
            "mesh": self.meshes,
            "forward": self.forwards,
            "job": self.jobs,
            "converging": converging,
        }
        self.needs = needs_of(self.tasks)
        self.tasks |= {kind: {} for kind in lab.TASK_KINDS}
        if config.keys() & lab.CONFIG_KEYS:
            lab_tasks, lab_needs = lab.plan_tasks(config)
            self.tasks |= lab_tasks
            self.needs |= lab_needs

    def jobs_table(self) -> list[dict[str, Any]]:
        """The records of jobs.csv."""
        return [
            {"job": name, **task["job"], "rows": len(task["draws"])}
            | {"mesh": task["mesh"], "forward": task["forward"]}
            for name, task in self.jobs.items()
        ]

    def scene_digests(self) -> dict[str, str]:
        """Returns, for each forward job of a user's function, the digest of the scenes that it gave."""
        return {
            name: task["scenes_digest"] for name, task in self.forwards.items() if "scenes_digest" in task
        }

    def job_of_row(self, row: str) -> str:
        return job_of_row(self.jobs, row)

    def _all_rows(self) -> pd.DataFrame:
        tables = []
        if "grid" in self.config:
            with located("grid"):
                grid, tune = self.config["grid"], self.comparison.get("tune")
                rows = tuned_rows(grid, tune, self.catalogue) if tune else grid_rows(grid, self.catalogue)
                tables.append(rows.assign(objects=grid.get("objects", True)))
        if "paper" in self.config:
            with located("paper"):
                tables.append(example_rows(self.config["paper"]).assign(objects=True))
        if not tables:
            return pd.DataFrame(columns=[*JOB, *DRAW, "stage"])
        rows = pd.concat(tables).drop_duplicates([*JOB, *DRAW], ignore_index=True)
        return rows.assign(stage=rows.stage.fillna("") if "stage" in rows else "")

    def _job(self, rows: pd.DataFrame) -> tuple[str, dict[str, Any]]:
        """The name and the task of the job that makes these rows."""
        functions = self.catalogue.functions
        [settings] = rows[JOB].head(1).to_dict("records")
        job, alpha = Job(**settings), rows.alpha.iloc[0]
        rule = alpha if functions.is_users(alpha) else ""
        task = {
            "job": settings,
            "mesh": self._mesh(job),
            "forward": self._forward(job),
            "draws": rows[DRAW].to_dict("split")["data"],
        }
        if (
            self.config.get("grid", {}).get("part") == "imaginary"
            and self.catalogue.shapes[job.shape].phantom.is_complex
        ):
            task["part"] = "imaginary"
        if not rows.objects.any():
            task["objects"] = False
        labels, stage = [rule, job.penalty, job.method, *rows.noise_model.unique()], rows.stage.iloc[0]
        if stage:
            task["stage"] = stage
        if stage == "test":  # any of the method's calls, and any rule, may be chosen
            grid = self.config["grid"]
            labels += [label for label in calls_of(grid["method"]) if family_of(label) == job.method]
            labels += calls_of(grid["alpha"])
        return job_name(job, rule, stage), task | functions.for_task(labels)

    def _mesh(self, job: Job) -> str:
        electrodes = 0 if job.protocol == CONTINUUM else job.m
        domain = self.catalogue.domains.for_task(job.domain)
        body = f"electrodes{electrodes}" if electrodes else slug(job.domain, *domain.values())
        name = f"{body}-h{job.h!r}"
        dimension = self.catalogue.shapes[job.shape].phantom.dimension
        self.meshes[name] = {"h": job.h, "electrodes": electrodes, "dimension": dimension} | domain
        return name

    def _forward(self, job: Job) -> str:
        shape = self.catalogue.shapes[job.shape]
        task: dict[str, Any] = shape.task | {"m": job.m, "protocol": job.protocol, "data": job.data}
        task |= self.catalogue.domains.for_task(job.domain)
        if shape.seeded:
            task["seeds"] = self._seeds.get(job.shape, [0])
        name = slug(f"{job.shape}-m{job.m}", *map(str, task.values()))
        if name not in self.forwards:
            seeds = task.get("seeds", [0])
            self.forwards[name] = task | self.catalogue.shapes.digest_scenes(job.shape, seeds)
        return name

    @cached_property
    def _seeds(self) -> dict[str, list[int]]:
        return {shape: seeds.unique().tolist() for shape, seeds in self.rows.groupby("shape").seed}

    def _seven_shapes(self) -> dict[str, Any]:
        """The mesh and the forward data on which the rules for α compete."""
        if "paper" not in self.config:
            return {}
        jobs = [example_job(self.config["paper"], shape) for shape in examples.SEVEN_SHAPES]
        return {"mesh": self._mesh(jobs[0]), "forwards": [self._forward(job) for job in jobs]}


def job_of_row(jobs: Tasks, row: str) -> str:
    for name, task in jobs.items():
        job = Job(**task["job"])
        if any(row_name(job, draw) == row for draw in draws_in(task)):
            return name
    raise InputError(f"this run has no row {row}; see the column `row` of metrics.csv")
