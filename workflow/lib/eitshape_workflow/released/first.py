"""What the scripts of commit 7150311 import, and today's code no longer has in that form."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from importlib import import_module
from itertools import product
from typing import Any

from eitshape.common.arrays import Array
from eitshape.common.errors import simplified
from eitshape.common.limits import USUAL_CURRENTS
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import Phantom
from eitshape.io.results.rows import Reconstructions
from eitshape_workflow import rows, solvers
from eitshape_workflow.axes import USUAL
from eitshape_workflow.calls import alpha_setting
from eitshape_workflow.frames import noisy_frame
from eitshape_workflow.intermediates import write_scenes
from eitshape_workflow.reconstruction import Worker

STUDIES = "alpha_rules discretisation forward_order linearisation projection regularisation spectrum total"
Draw = tuple[float, str, float | str, int]  # the noise, its model, α and the seed


@dataclass(frozen=True)
class Job:
    """Those scripts name their files by these fields."""

    shape: str
    m: int
    protocol: str
    data: str
    h: float
    degree: int
    penalty: str
    length: float
    method: str


def draws_of(grids: Iterable[Mapping[str, Any]]) -> list[Draw]:
    """Lists all combinations in each of several small grids, once each."""
    axes = (
        (grid["noise"], grid["noise_model"], grid["alpha"], rows.seeds_of(grid["seeds"])) for grid in grids
    )
    return list(dict.fromkeys(draw for lists in axes for draw in product(*lists)))


def row_name(job: Job, draw: Draw) -> str:
    return rows.row_name(_row_of(job, draw))


def problem_of(job: Job, mesh: Mesh) -> Any:
    return solvers.problem_of(asdict(job), mesh, rig={"count": job.m, "drive": job.protocol})


def write_forward(path: str, phantom: Phantom, data: Array, reference: Array | None) -> None:
    write_scenes(path, {"": (phantom, data, reference)})


def reconstruct_draws(
    problem: Any, job: Job, draws: Iterable[Draw], data: Array, reference: Array | None
) -> Reconstructions:
    worker = Worker(problem, {}, {})
    for batch in worker.batches(_row_of(job, draw) for draw in draws):
        worker.add_rows(batch, [noisy_frame(row, data, reference, None, {}) for row in batch])
    done = worker.finish()
    for record in done.records:
        record |= {"split": "test", "scene": job.shape}
    return done


def within(summary: Any, grid: Mapping[str, Any]) -> Any:
    """Picks the cases of a grid by their values, since that plan does not tell them from the examples."""
    kept = summary["shape"].map(simplified).isin(list(map(simplified, grid["shapes"])))
    kept &= summary.alpha_setting.isin(list(map(alpha_setting, grid["alpha"])))
    for axis in {"noise", "noise_model", "h", "degree", "penalty", "method", "data"} & grid.keys():
        kept &= summary[axis].isin(grid[axis])
    sizes = [*grid.get("m", []), *grid.get("electrodes", [])]
    return summary[kept & summary.m.isin(sizes or list(USUAL_CURRENTS.values()))]


def _row_of(job: Job, draw: Draw) -> dict[str, Any]:
    settings = USUAL | asdict(job) | dict(zip(("noise", "noise_model", "alpha", "seed"), draw))
    return settings | {"domain": "disk", "draw": 0, "in_grid": True}


def _draw(study: str, table: Any) -> Any:
    return import_module(f"eitshape_workflow.scripts.estimates.{study}").draw(table)


FIGURES: dict[str, Callable[[Any], Any]] = {study: partial(_draw, study) for study in STUDIES.split()}
