"""Which figures a plan calls for, and which rows they show."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow import examples
from eitshape_workflow.calls import calls_of, family_of
from eitshape_workflow.planning.grid import example_row
from eitshape_workflow.planning.names import job_name, slug
from eitshape_workflow.planning.plan import Plan
from eitshape_workflow.rows import SAME, row_name, rows_in

MOST_PICTURED = 6  # noise levels in the figure of a 3D shape
GALLERY_LINES, GALLERY_COLUMNS = 6, 5  # that fit a page, beside the truth
PICTURED_NOISE = 0.01  # the gallery shows the level nearest to this

Panel = tuple[str, str]  # a job and one of its rows
Pictures = dict[str, list[list[Panel]]]  # for each figure, its lines of panels


def example_pictures(plan: Plan) -> Pictures:
    """The paper's figures."""
    if "paper" not in plan.config:
        return {}

    def panel(example: examples.Example) -> Panel:
        row = example_row(plan.config["paper"], example)
        return job_name(row), row_name(row)

    return {name: [list(map(panel, line)) for line in lines] for name, lines in examples.FIGURES.items()}


def slice_pictures(plan: Plan) -> Pictures:
    """Curves cannot show a ball's rows, so each noise level of a shape's first job is drawn."""
    pictures: Pictures = {}
    for name, task in plan.jobs.items():
        figure = f"slices_{slug(task['job']['shape'])}"
        if plan.dimension_of(name) == 3 and task.get("stage") != "tune" and figure not in pictures:
            rows: dict[float, str] = {}
            for row in rows_in(task):
                rows.setdefault(row["noise"], row_name(row))
            pictures[figure] = [[(name, row) for row in rows.values()][:MOST_PICTURED]]
    return pictures


def gallery_pictures(plan: Plan) -> Pictures:
    """Lists a row of each method for each shape and body, if there are several methods or other domains."""
    domains = {*plan.rows.domain, *plan.rows.true_domain}
    is_solid = any(plan.dimension_of(name) == 3 for name in plan.jobs)
    if is_solid or "grid" not in plan.config or not (has_several_methods(plan) or domains - {"disk", SAME}):
        return {}
    lines: dict[tuple[str, ...], dict[str, Panel]] = {}
    for name, task in plan.jobs.items():
        job = task["job"]
        line = job["shape"], job["domain"], job["true_domain"], job["setup"]
        if task.get("stage") == "tune" or job["method"] in lines.get(line, {}):
            continue
        middle = task["members"][len(task["members"]) // 2]  # the ends of a family are its least telling
        if rows := [row for row in rows_in(task) if row["in_grid"] and row["parameters"] == middle]:
            row = min(rows, key=lambda row: abs(row["noise"] - PICTURED_NOISE))
            lines.setdefault(line, {})[job["method"]] = name, row_name(row)
    shown: list[list[Panel]] = []
    for panels in (list(line.values()) for line in lines.values()):
        parts = [panels[start : start + GALLERY_COLUMNS] for start in range(0, len(panels), GALLERY_COLUMNS)]
        if shown and len(shown) + len(parts) > GALLERY_LINES:
            break
        shown += parts
    return {"gallery": shown[:GALLERY_LINES]}


def has_several_methods(plan: Plan) -> bool:
    labels = calls_of(plan.config.get("grid", {}).get("method", []))
    return len(set(map(family_of, labels)) if is_tuned(plan) else labels) > 1


def main_score(grid: Mapping[str, Any]) -> str:
    return "dice" if grid.get("objects", True) else "dice_half_peak"


def mapped_scores(plan: Plan) -> list[str]:
    """The scores that get a heat map."""
    return [] if is_tuned(plan) else _drawn_scores(plan)


def is_tuned(plan: Plan) -> bool:
    """Then each method has one α and one set of parameters for each noise, and only its tuning has more."""
    return bool(plan.comparison.get("tune"))


def _drawn_scores(plan: Plan) -> list[str]:
    if "grid" not in plan.config:
        return []
    return ["l2_error", main_score(plan.config["grid"]), *_user_scores(plan)]


def compared_scores(plan: Plan) -> list[str]:
    """The scores that get a curve for each method and rule."""
    if "grid" not in plan.config:
        return []
    rules = [label for label in calls_of(plan.config["grid"]["alpha"]) if isinstance(label, str)]
    if has_several_methods(plan):
        return list(dict.fromkeys([*_drawn_scores(plan), "dice_half_peak"]))
    if len(rules) > 1:
        return _drawn_scores(plan)
    return _user_scores(plan)


def varied_axes(plan: Plan) -> list[str]:
    """The axes of the grid along which the error is drawn."""
    grid = {} if is_tuned(plan) else plan.config.get("grid", {})
    values = {axis: {*calls_of(grid.get(axis, []))} - {0} for axis in ("alpha", "m", "h", "noise")}
    values["m"].update(grid.get("electrodes", []))
    return [axis for axis in values if len(values[axis]) > 1]


def _user_scores(plan: Plan) -> list[str]:
    return plan.metrics.get("metrics", [])
