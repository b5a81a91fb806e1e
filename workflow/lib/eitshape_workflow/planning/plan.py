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
from eitshape.shapes.scores import KTC_SCORE
from eitshape_workflow import examples
from eitshape_workflow.axes import DRAW, JOB, SCENE, USUAL
from eitshape_workflow.calls import calls_of, family_of
from eitshape_workflow.planning.benchmark import benchmark_rows, scenes_with_rows
from eitshape_workflow.planning.catalogue import Catalogue
from eitshape_workflow.planning.comparison import comparison_of
from eitshape_workflow.planning.convergence import convergence_jobs
from eitshape_workflow.planning.grid import ROW, Grid, example_row, example_rows
from eitshape_workflow.planning.names import PART, job_name, slug
from eitshape_workflow.planning.resources import needs_of
from eitshape_workflow.planning.scenes import NO_SEED, SCENE_KEY, SIMULATION, parts_of, scenes_of
from eitshape_workflow.planning.shapes import Member
from eitshape_workflow.planning.tuning import reuses_tuning_scenes, tuned_as, tuned_rows
from eitshape_workflow.rows import (
    BY_SETUP,
    IDEAL,
    IMPLIED,
    RECORDED,
    Row,
    identity_of,
    row_name,
    rows_in,
    with_implied_values,
)
from eitshape_workflow.staleness.scenes import scenes_digest

Tasks = dict[str, dict[str, Any]]

BENCHMARK_METRICS: dict[str, Any] = {"metrics": [KTC_SCORE]}
UNNAMED = ("currents_digest", "dimension")  # entries of a forward task that its name does not depend on


class Plan:
    """`tasks` and `needs` hold an entry for each kind of job and each name.

    `rows` and `jobs` are those of the run's own tables: the grid's and the paper's, or else the benchmark's.
    """

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = config
        self.catalogue = Catalogue(config)
        self.metrics = self._checked_metrics()
        self.comparison = comparison_of(config, self.metrics)
        self.members = self.catalogue.shapes.members
        self.meshes: Tasks = {}
        self.forwards: Tasks = {}
        self.warnings: list[str] = []  # which the run's tables announce
        self.presets: dict[str, Any] = {}  # of the benchmark, by the names of their shapes

        self.rows = self._with_scenes(self._own_rows())
        self.jobs = self._jobs_of(self.rows)
        if self.comparison.get("tune"):
            self.comparison["is_held_out"] = not reuses_tuning_scenes(self.rows, self.members, self.catalogue)
        self.benchmark_jobs: Tasks = {}
        self.benchmark_scenes: dict[str, list[dict[str, Any]]] = {}
        if "benchmark" in config:
            self._add_benchmark(config["benchmark"])
        self.seven_shapes = self._seven_shapes()

        converging = convergence_jobs(config.get("convergence"), self.catalogue)
        self.tasks = {
            "mesh": self.meshes,
            "forward": self.forwards,
            "job": self.jobs | self.benchmark_jobs,
            "converging": converging,
        }
        self.needs = needs_of(self.tasks)
        self.tasks |= {kind: {} for kind in lab.TASK_KINDS}
        if "measurements" in config:
            lab_tasks, lab_needs = lab.plan_tasks(config)
            self.tasks |= lab_tasks
            self.needs |= lab_needs

    @property
    def scenes(self) -> pd.DataFrame:
        """The table of the scenes of `rows`, each with the job that makes its data."""
        return self.rows[[*SCENE_KEY, "forward_job"]].drop_duplicates()

    def metrics_of(self, job: str) -> dict[str, Any]:
        """Returns the further scores of a job's rows, as entries of a task."""
        if job not in self.benchmark_jobs:
            return self.metrics
        preset = self.presets[self.benchmark_jobs[job]["job"]["shape"]]
        return BENCHMARK_METRICS | {"details": preset["is_judged"]}

    def dimension_of(self, job: str) -> int:
        return int(self.meshes[self.tasks["job"][job]["mesh"]]["dimension"])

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
        return job_of_row(self.tasks["job"], row)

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

    def _own_rows(self) -> pd.DataFrame:
        """Returns the grid's rows, and then those of the paper's examples that the grid lacks."""
        tables = []
        if "grid" in self.config:
            with located("grid"):
                tables.append(self._grid_rows(self.config["grid"]))
        if "paper" in self.config:
            with located("paper"):
                tables.append(self._example_rows(self.config["paper"]))
        return pd.concat(tables) if tables else pd.DataFrame(columns=[*ROW, "stage", "in_grid", "objects"])

    def _grid_rows(self, settings: Mapping[str, Any]) -> pd.DataFrame:
        grid = Grid(settings, self.catalogue, has_tune_on="tune_on" in self.comparison)
        if self.comparison.get("tune"):
            rows = tuned_rows(grid, settings["seeds"], self.comparison, self.catalogue)
        else:
            rows = grid.rows(settings["seeds"]).assign(stage="")
        self.warnings += grid.phantom_checks.warnings
        return rows.assign(in_grid=True, objects=settings.get("objects", True))

    def _example_rows(self, paper: Mapping[str, Any]) -> pd.DataFrame:
        rows, shapes = pd.DataFrame(example_rows(paper)), self.catalogue.shapes
        members = [Member(shape) for shape in rows["shape"].unique()]
        for member in members:
            if "recorded" in shapes.for_task(member.shape):
                raise InputError(f"its examples need the shape {member.shape}; rename the measured scene")
            shapes.phantom_of(member)
        places = {member.shape: shapes.place_of(member) for member in members}
        return rows.assign(member=rows["shape"].map(places), stage="", in_grid=False, objects=True)

    def _add_benchmark(self, settings: Mapping[str, Any]) -> None:
        rows, self.presets = benchmark_rows(settings, self.catalogue)
        rows = self._with_scenes(rows)
        self.benchmark_jobs = self._jobs_of(rows)
        self.benchmark_scenes = scenes_with_rows(rows, self.members, self.presets)
        if not self.jobs:
            self.rows, self.jobs, self.metrics = rows, self.benchmark_jobs, BENCHMARK_METRICS

    def _with_scenes(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Adds the jobs that make the data of these rows, and returns each row once, with its scene."""
        # An axis that is swept shows what its usual value stands for, beside its other values.
        swept = [axis for axis in IMPLIED if (rows[axis] != USUAL[axis]).any()]
        rows = with_implied_values(rows, swept) if swept else rows
        rows = rows.drop_duplicates(ROW, ignore_index=True)
        seeded = [shape for shape in rows["shape"].unique() if self.catalogue.shapes.is_seeded(shape)]
        # Under a condition, each seed has errors of the rig of its own.
        is_seeded = rows["shape"].isin(seeded) | ~rows.condition.isin([IDEAL, *RECORDED])
        rows = rows.assign(scene_seed=rows.seed.where(is_seeded, NO_SEED))
        return rows.merge(self._with_forward_jobs(scenes_of(rows)), how="left", on=SCENE_KEY)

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
        phantom = catalogue.shapes.for_task(shape)
        measured_by = {} if "recorded" in phantom else catalogue.measurements.for_simulation(settings)
        axes = [name for name in SCENE if name not in ("shape", "domain")]
        task = (
            {name: settings[name] for name in ["shape", *axes]} | phantom | measured_by | {"scenes": scenes}
        )
        if settings["protocol"] == BY_SETUP and catalogue.shapes.is_ready(shape):
            task["is_ready"] = True
        described = [value for key, value in measured_by.items() if key not in UNNAMED]
        identity = [*phantom.values(), *identity_of(settings, SCENE[1:]), *described]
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

    def _jobs_of(self, planned: pd.DataFrame) -> Tasks:
        # A rule of the user's has jobs of its own, so that an edit of it reruns no other rows.
        is_users, jobs = self.catalogue.functions.is_users, {}
        rules = planned.alpha.map(
            {alpha: alpha if is_users(alpha) else "" for alpha in planned.alpha.unique()}
        )
        tuning = planned[planned.stage == "tune"]
        for (*_, rule, stage), rows in planned.groupby([*JOB, rules.rename("rule"), "stage"], sort=False):
            job = _first_of(rows, JOB)
            for number, part in enumerate(parts_of(rows, job), start=1):
                name = job_name(job, rule, stage) + (f"{PART}{number}" if number > 1 else "")
                jobs[name] = self._task_of(part, job, rule, stage)
                if stage == "test" and job["condition"] in RECORDED:
                    [condition, *_] = self.catalogue.rigs.conditions_of(self.config["grid"])
                    jobs[name]["tuned_as"] = tuned_as(job, tuning, self.config["grid"], condition)
        return jobs

    def _task_of(self, rows: pd.DataFrame, job: Row, rule: str, stage: str) -> dict[str, Any]:
        """Returns the task of the job that makes these rows."""
        task: dict[str, Any] = {
            "job": job,
            "mesh": self._add_mesh(job),
            "forward": rows.forward_job.iloc[0],
            **self.pack_rows(rows[["member", *DRAW, "seed", "draw", "in_grid"]]),
            **self.catalogue.rigs.for_task(job),
        }
        recorded = self.members[rows.member.iloc[0]].recorded
        if recorded is not None and recorded.reading is not None:
            task["rig"] = {"reading": recorded.reading}
        grid = self.config.get("grid", {})
        if grid.get("part") == "imaginary" and rows.in_grid.any():
            task["part"] = "imaginary"
        if not rows.objects.any():
            task["objects"] = False
        if stage:
            task["stage"] = stage
        baselines = self.presets.get(job["shape"], {}).get("baselines", [])
        if job["method"] in (baseline["method"] for baseline in baselines):
            return task | {"is_baseline": True}
        labels = [rule, job["penalty"], job["method"], *rows.noise_model.unique()]
        if stage == "test":  # any of the method's calls, and any rule, may be chosen
            labels += [label for label in calls_of(grid["method"]) if family_of(label) == job["method"]]
            labels += calls_of(grid["alpha"])
        return task | self.catalogue.functions.for_task(labels)

    def _add_mesh(self, job: Row) -> str:
        rig = self.catalogue.rigs.for_task(job).get("rig")
        if rig is None:
            entries = self.catalogue.domains.for_task(job["domain"])
            body = slug(job["domain"], *entries.values())
        else:
            entries = {"rig": rig | {"drive": "adjacent"} if "drive" in rig else rig}  # drives share a mesh
            is_even_on_disk = rig.keys() == {"count", "drive"}
            body = f"electrodes{job['m']}" if is_even_on_disk else slug(f"electrodes{job['m']}", str(entries))
        name = f"{body}-h{job['h']!r}"
        dimension = self.catalogue.measurements.bodies(job).assumed.domain.dimension
        self.meshes[name] = {"h": job["h"], "dimension": dimension} | entries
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
