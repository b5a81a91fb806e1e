"""The convergence studies of a config, with a job for each shape."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from eitshape.errors import InputError, located
from eitshape.inverse.paper import check_matrix_size
from eitshape.limits import check_currents
from eitshape.study.estimates.convergence import FEW_CURRENTS
from eitshape.study.planning.names import slug
from eitshape.study.planning.shapes import Shapes

_STUDIES: dict[int, dict[str, list[Any]]] = {
    2: {"h": [0.2, 0.1, 0.05, 0.025], "m": [8, 16, 32, 64], "noise": [1e-2, 1e-3, 1e-4]},
    3: {"h": [0.3, 0.15, 0.1, 0.07], "m": [15, 35, 80, 168], "noise": [1e-2, 1e-3, 1e-4]},
}
_DEGREES = {2: [0, 1, 2], 3: [0, 1]}


def convergence_jobs(settings: Mapping[str, Any] | None, shapes: Shapes) -> dict[str, dict[str, Any]]:
    if settings is None:
        return {}
    with located("convergence"):
        names, dimension = shapes.resolved(settings["shapes"])
        lists = {name: settings[name] for name in _STUDIES[dimension] if name in settings} or _STUDIES[
            dimension
        ]
        lists = lists | {"degree": settings.get("degree", _DEGREES[dimension])}
        with located("m"):
            for m in lists.get("m", []):
                check_currents(m, dimension)
        for h, degree in product(lists.get("h", []), lists["degree"]):
            check_matrix_size(FEW_CURRENTS[dimension], h, degree, "l2", dimension)
        for name in (
            name for name in names if all(i.conductivity == 1 for i in shapes[name].phantom.inclusions)
        ):
            raise InputError(f"shapes: {name} does not differ from the background, so it has no error")
    return {
        slug(name, shapes[name].identity): {
            "shape": name,
            "phantom": shapes[name].description,
            "dimension": dimension,
            "lists": lists,
        }
        for name in names
    }
