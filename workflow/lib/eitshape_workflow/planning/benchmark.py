"""The rows of the config's `benchmark`: a preset grid for each of its ready sets."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from eitshape import lab
from eitshape.common.errors import located
from eitshape_workflow.calls import calls_of
from eitshape_workflow.planning.catalogue import Catalogue
from eitshape_workflow.planning.grid import Grid
from eitshape_workflow.planning.shapes import Member
from eitshape_workflow.rows import row_name

BENCHMARK = "benchmark"  # the stage of its rows
PRESET_GRID = {"alpha": ["auto"], "noise_model": ["gaussian"], "degree": [0], "data": ["nonlinear"]}


def benchmark_rows(settings: Mapping[str, Any], catalogue: Catalogue) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Returns the rows, and the lab's preset for each of their shapes."""
    tables, presets = [], {}
    with located("benchmark"):
        for preset in lab.benchmark_presets(settings):
            shape = catalogue.shapes.add_recorded(f"benchmark {preset['set']}", preset["shape"])
            presets[shape] = preset | {"order": list(calls_of(settings["methods"]))}
            lists = PRESET_GRID | {"shapes": [shape]}
            if preset["methods"]:
                tables.append(Grid(lists | {"method": preset["methods"]}, catalogue).rows(seeds=1))
            for baseline in preset["baselines"]:
                tables.append(
                    Grid(lists | {"method": ["direct"]}, catalogue).rows(seeds=1).assign(**baseline)
                )
    return pd.concat(tables).assign(stage=BENCHMARK, in_grid=False, objects=True), presets


def scenes_with_rows(
    rows: pd.DataFrame, members: Sequence[Member], presets: Mapping[str, Any]
) -> dict[str, list[dict[str, Any]]]:
    """Lists each shape's scenes in their order, with their `set`, `parameters`, and each method's row."""
    scenes: dict[str, list[dict[str, Any]]] = {shape: [] for shape in presets}
    for place, own in rows.groupby("member"):
        member = members[place]
        preset, names = presets[member.shape], {}
        for row in own.to_dict("records"):
            names[row["method"]] = row_name(row | {"parameters": member.parameters})
        in_order = [names[method] for method in preset["order"] if method in names]
        scenes[member.shape].append({"set": preset["set"], "parameters": member.parameters, "rows": in_order})
    return scenes
