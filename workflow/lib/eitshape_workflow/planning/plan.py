"""The plan of a run: a table of scenes, a table of rows, and the jobs that they are grouped into.

A scene is a truth in a body, with the currents or the rig that measure it. A row is a scene, a draw of the
noise and a solver. Each axis of the grid is a column. A task is what a job needs to know, as plain values.
Equal steps get one name, and so run once.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from eitshape import lab
from eitshape.common.errors import InputError, located
from eitshape.io.results.rows import UNIT_DOMAINS
from eitshape_workflow import examples
from eitshape_workflow.axes import DRAW, JOB, SCENE, USUAL
from eitshape_workflow.calls import calls_of, family_of
from eitshape_workflow.planning.comparison import comparison_of, tuned_rows
from eitshape_workflow.planning.convergence import convergence_jobs
from eitshape_workflow.planning.grid import ROW, Grid, example_row, example_rows
from eitshape_workflow.planning.names import PART, job_name, slug
from eitshape_workflow.planning.resources import needs_of
from eitshape_workflow.planning.scenes import NO_SEED, SCENE_KEY, SIMULATION, parts_of, scenes_of
from eitshape_workflow.planning.shapes import Catalogue, Member
from eitshape_workflow.rows import CONTINUUM, Row, identity_of, row_name, rows_in
from eitshape_workflow.staleness.scenes import scenes_digest

Tasks = dict[str, dict[str, Any]]


class Plan:
    """`tasks` and `needs` hold an entry for each kind of job and each name."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = config
        self.catalogue = Catalogue(config)
        self.metrics = self._checked_metrics()
        self.comparison = comparison_of(config, self.metrics)
        self.members: list[Member] = []
        self.meshes: Tasks = {}
        self.forwards: Tasks = {}
        self.jobs: Tasks = {}
        rows = self._all_rows()
        self.scenes = self._with_forward_jobs(scenes_of(rows))
        self.rows = rows.merge(self.scenes, how="left", on=SCENE_KEY)
        self._add_jobs()
        self.seven_shapes = self._seven_shapes()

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
        """Lists the records of jobs.csv. Its column `forward` names a job, so that axis is left out."""
        return [
            {"job": name, **{key: value for key, value in task["job"].items() if key != "forward"}}
            | {"rows": len(task["rows"]["data"]), "mesh": task["mesh"], "forward": task["forward"]}
            for name, task in self.jobs.items()
        ]

    def scene_digests(self) -> dict[str, str]:
        """Returns, for each forward job of a user's function, the digest of the scenes that it gave."""
        return {
            name: task["scenes_digest"] for name, task in self.forwards.items() if "scenes_digest" in task
        }

    def job_of_row(self, row: str) -> str:
        return job_of_row(self.jobs, row)

    def pack_rows(self, rows: pd.DataFrame) -> dict[str, Any]:
        """Returns the entries of a task from which `rows_in` lists these rows again."""
        numbers, members = pd.factorize(rows.member)
        return {
            "members": [self.members[member].parameters for member in members],
            "rows": rows.assign(member=numbers).to_dict("split", index=False),
        }

    def _checked_metrics(self) -> dict[str, Any]:
        grid = self.config.get("grid", {})
        with located("grid"), located("metrics"):
            metrics = self.catalogue.functions.for_metrics(grid.get("metrics", []))
            for name in USUAL.keys() & grid.keys() & set(metrics.get("metrics", [])):
                raise InputError(f"{name} is an axis of this grid; rename the function")
        return metrics

    def _all_rows(self) -> pd.DataFrame:
        """Returns the grid's rows, and then those of the paper's examples that the grid lacks."""
        tables = []
        if "grid" in self.config:
            with located("grid"):
                tables.append(self._grid_rows(self.config["grid"]))
        if "paper" in self.config:
            with located("paper"):
                tables.append(self._example_rows(self.config["paper"]))
        if not tables:
            return pd.DataFrame(columns=[*ROW, "stage", "scene_seed", "in_grid", "objects"])
        rows = pd.concat(tables).drop_duplicates(ROW, ignore_index=True)
        seeded = [shape for shape in rows["shape"].unique() if self.catalogue.shapes.is_seeded(shape)]
        return rows.assign(scene_seed=rows.seed.where(rows["shape"].isin(seeded), NO_SEED))

    def _grid_rows(self, settings: Mapping[str, Any]) -> pd.DataFrame:
        grid, tune = Grid(settings, self.catalogue), self.comparison.get("tune")
        self.members += grid.members
        if tune:
            rows = tuned_rows(grid, settings["seeds"], tune, self.catalogue)
        else:
            rows = grid.rows(settings["seeds"]).assign(stage="")
        return rows.assign(in_grid=True, objects=settings.get("objects", True))

    def _example_rows(self, paper: Mapping[str, Any]) -> pd.DataFrame:
        rows = pd.DataFrame(example_rows(paper))
        places = {shape: self._place_of_plain(shape) for shape in rows["shape"].unique()}
        return rows.assign(member=rows["shape"].map(places), stage="", in_grid=False, objects=True)

    def _place_of_plain(self, shape: str) -> int:
        """Returns the place of a shape without parameters among the members, which it joins if it is new."""
        for place, member in enumerate(self.members):
            if member.shape == shape and not member.parameters:
                return place
        self.members.append(Member(shape))
        self.catalogue.shapes.phantom_of(self.members[-1])
        return len(self.members) - 1

    def _with_forward_jobs(self, scenes: pd.DataFrame) -> pd.DataFrame:
        """Adds a job for each block of scenes, and its name as their column `forward_job`."""
        names = pd.Series("", scenes.index, object)
        for _, block in scenes.groupby([*SIMULATION, "block"], sort=False):
            listed = [
                {"parameters": self.members[member].parameters} | ({} if seed == NO_SEED else {"seed": seed})
                for member, seed in block.sort_values("place")[["member", "scene_seed"]].to_numpy().tolist()
            ]
            names[block.index] = self._add_forward(_first_of(block, SCENE), listed)
        return scenes.assign(forward_job=names)

    def _add_forward(self, settings: Row, scenes: list[dict[str, Any]]) -> str:
        shape, catalogue = settings["shape"], self.catalogue
        phantom, domain = catalogue.shapes.for_task(shape), catalogue.domains.for_task(settings["domain"])
        axes = [name for name in SCENE if name not in ("shape", "domain")]
        task = phantom | domain | {name: settings[name] for name in ["shape", *axes]} | {"scenes": scenes}
        identity = [*phantom.values(), *identity_of(settings, axes), *domain.values()]
        if any(scene["parameters"] for scene in scenes):
            identity.append(scenes)
        elif "seed" in scenes[0]:
            identity.append([scene["seed"] for scene in scenes])
        name = slug(f"{shape}-m{settings['m']}", *map(str, identity))
        if name not in self.forwards:
            # The data of a user's function rerun only if it gives other phantoms.
            self.forwards[name] = task | (
                {"scenes_digest": scenes_digest(task)} if "shape_file" in task else {}
            )
        return name

    def _add_jobs(self) -> None:
        # A rule of the user's has jobs of its own, so that an edit of it reruns no other rows.
        is_users = self.catalogue.functions.is_users
        rules = self.rows.alpha.map(
            {alpha: alpha if is_users(alpha) else "" for alpha in self.rows.alpha.unique()}
        )
        for (*_, rule, stage), rows in self.rows.groupby([*JOB, rules.rename("rule"), "stage"], sort=False):
            job = _first_of(rows, JOB)
            for number, part in enumerate(parts_of(rows, job), start=1):
                name = job_name(job, rule, stage) + (f"{PART}{number}" if number > 1 else "")
                self.jobs[name] = self._task_of(part, job, rule, stage)

    def _task_of(self, rows: pd.DataFrame, job: Row, rule: str, stage: str) -> dict[str, Any]:
        """Returns the task of the job that makes these rows."""
        task: dict[str, Any] = {
            "job": job,
            "mesh": self._add_mesh(job),
            "forward": rows.forward_job.iloc[0],
            **self.pack_rows(rows[["member", *DRAW, "seed", "draw", "in_grid"]]),
        }
        grid = self.config.get("grid", {})
        if grid.get("part") == "imaginary" and rows.in_grid.any():
            task["part"] = "imaginary"
        if not rows.objects.any():
            task["objects"] = False
        labels = [rule, job["penalty"], job["method"], *rows.noise_model.unique()]
        if stage:
            task["stage"] = stage
        if stage == "test":  # any of the method's calls, and any rule, may be chosen
            labels += [label for label in calls_of(grid["method"]) if family_of(label) == job["method"]]
            labels += calls_of(grid["alpha"])
        return task | self.catalogue.functions.for_task(labels)

    def _add_mesh(self, job: Row) -> str:
        electrodes = 0 if job["protocol"] == CONTINUUM else job["m"]
        domain = self.catalogue.domains.for_task(job["domain"])
        body = f"electrodes{electrodes}" if electrodes else slug(job["domain"], *domain.values())
        name = f"{body}-h{job['h']!r}"
        dimension = 3 if job["domain"] == UNIT_DOMAINS[3] else 2
        self.meshes[name] = {"h": job["h"], "electrodes": electrodes, "dimension": dimension} | domain
        return name

    def _seven_shapes(self) -> dict[str, Any]:
        """Returns the mesh and the forward data on which the rules for α compete."""
        if "paper" not in self.config:
            return {}
        paper = self.config["paper"]
        rows = [example_row(paper, examples.Example(shape, 0, "auto")) for shape in examples.SEVEN_SHAPES]
        forwards = [self._add_forward(row, [{"parameters": {}}]) for row in rows]
        return {"mesh": self._add_mesh(rows[0]), "forwards": forwards}


def _first_of(table: pd.DataFrame, columns: list[str]) -> dict[str, Any]:
    """Returns these columns of the first row, as plain values."""
    [first] = table.head(1)[columns].to_dict("records")
    return first


def job_of_row(jobs: Tasks, name: str) -> str:
    for job, task in jobs.items():
        if any(row_name(row) == name for row in rows_in(task)):
            return job
    raise InputError(f"this run has no row {name}; see the column `row` of metrics.csv")
