"""The rows on which methods are tuned, and the choice that each row of the test takes."""

from collections.abc import Mapping, Sequence
from itertools import count, islice
from typing import Any

import pandas as pd

from eitshape.common.errors import InputError, located
from eitshape_workflow.axes import MEASUREMENT, USUAL
from eitshape_workflow.calls import family_of
from eitshape_workflow.planning.catalogue import Catalogue
from eitshape_workflow.planning.grid import USUAL_NOISE, Grid
from eitshape_workflow.planning.shapes import Member
from eitshape_workflow.rows import CONTINUUM, RECORDED, TUNED, Row, seeds_of

FIRST_TUNING_SEED = 1_000_000  # far from the grid's, so that more of those leave the tuning as it is
RIG = ["m", "protocol", "domain", "currents", "setup"]


def tuned_rows(
    grid: Grid, test_seeds: int | Sequence[int], comparison: Mapping[str, Any], catalogue: Catalogue
) -> pd.DataFrame:
    """Returns every α and parameter on seeds of their own, and then one row for each method to test."""
    taken = set(seeds_of(test_seeds))
    free_seeds = (seed for seed in count(FIRST_TUNING_SEED) if seed not in taken)
    seeds = list(islice(free_seeds, comparison["tune"]))
    with located("compare"), located("tune_on"):
        tuning = grid.tuning_rows(_tuning_members(grid, comparison, catalogue), seeds)
    ignoring = [label for label in tuning.method.unique() if catalogue.functions.ignores_alpha(label)]
    tuning = tuning[~tuning.method.isin(ignoring) | (tuning.alpha == tuning.alpha.iloc[0])]
    test = grid.rows(test_seeds)
    test = test.assign(method=test.method.map(family_of), alpha=TUNED).drop_duplicates()
    return pd.concat([tuning.assign(stage="tune"), test.assign(stage="test")])


def _tuning_members(grid: Grid, comparison: Mapping[str, Any], catalogue: Catalogue) -> list[Member]:
    """Returns the shapes of `tune_on`; or else the grid's simulated ones, if it has any."""
    simulated = [member for member in grid.members if member.recorded is None]
    if "tune_on" not in comparison:
        return simulated or grid.members
    members, dimension = catalogue.shapes.resolve(comparison["tune_on"])
    recorded = [member for member in members if member.recorded is not None]
    if recorded and len(recorded) < len(members):
        raise InputError("give simulated shapes or measured ones, and not both")
    if recorded and simulated:
        raise InputError(
            f"measured scenes tune for measured ones alone, but the grid has {simulated[0].shape}"
        )
    if dimension != grid.dimension:
        raise InputError(f"these shapes are {dimension}D, and those of the grid are {grid.dimension}D")
    return members


def tuned_as(job: Row, tuning: pd.DataFrame, grid: Mapping[str, Any], first_condition: str) -> dict[str, Any]:
    """Returns the settings in which the tuning rows of a measured scene's job differ from its own.

    Simulated ones are on its rig, under the grid's first condition. Measured ones may be on another rig.
    """
    measurements = tuning[MEASUREMENT].drop_duplicates()
    own = measurements[(measurements[RIG] == [job[key] for key in RIG]).all(axis="columns")]
    if not measurements.condition.isin(RECORDED).any():
        condition = USUAL["condition"] if job["protocol"] == CONTINUUM else first_condition
        return {"condition": condition} | ({} if "noise" in grid else {"noise": USUAL_NOISE})
    alike = measurements[(measurements.protocol == CONTINUUM) == (job["protocol"] == CONTINUUM)]
    if own.empty and len(alike) != 1:
        raise InputError(
            f"compare: tune_on: no scene to tune on has the rig of {job['shape']}; add one, or tune on a "
            "single rig of its kind"
        )
    return (alike if own.empty else own).to_dict("records")[0]


def reuses_tuning_scenes(rows: pd.DataFrame, members: Sequence[Member], catalogue: Catalogue) -> bool:
    """Tells whether objects that take no seed are both tuned on and tested on."""
    tuned, tested = (
        {members[place].target for place in rows.member[rows.stage == stage].unique()}
        for stage in ("tune", "test")
    )
    return any(not catalogue.shapes.is_seeded(shape) for shape, _ in tuned & tested)
