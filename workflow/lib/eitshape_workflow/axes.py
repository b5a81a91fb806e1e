"""The axes of a grid, as the config's schema declares them. Each is a column of the plan and of the tables.

To add one, declare it there, and read it from the row in the stage that it is for.
"""

from typing import Any

import yaml

from eitshape_workflow import ROOT

SCHEMA = "workflow/schemas/config.schema.yaml"
FAST_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # every job reads the schema


def _declared_axes() -> dict[str, dict[str, Any]]:
    schema = yaml.load((ROOT / SCHEMA).read_text(encoding="utf-8"), FAST_LOADER)
    keys = schema["properties"]["grid"]["properties"]
    return {name: entry["axis"] for name, entry in keys.items() if "axis" in entry}


AXES = _declared_axes()
# An axis with a usual value is left out of names while it has that value, so adding one renames nothing.
USUAL = {name: axis["usual"] for name, axis in AXES.items() if "usual" in axis}


def _axes_of(*stages: str, first: list[str]) -> list[str]:
    """Lists the `first` columns in the order that stored tables have, and then the further axes."""
    return [*first, *(name for name, axis in AXES.items() if axis["of"] in stages and name not in first)]


# How a scene is measured. These are not crossed freely: currents are for V, and a condition for a rig.
MEASUREMENT = _axes_of("measurement", first=["m", "protocol", "domain"])
SCENE = _axes_of("scene", "measurement", first=["shape", "m", "protocol", "domain"])
JOB = _axes_of(
    "scene",
    "measurement",
    "solver",
    first=["shape", "m", "protocol", "data", "h", "degree", "penalty", "length", "method", "domain"],
)
# The axes along which the jobs of one shape, domain and rig differ. The last varies fastest.
JOB_ORDER = _axes_of("scene", "solver", first=["h", "penalty", "length", "degree", "method", "data"])
DRAW = _axes_of("draw", first=["noise", "noise_model", "alpha"])
NOISE = [name for name in DRAW if name != "alpha"]
