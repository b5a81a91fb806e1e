"""The measured sets that have a truth, as cases to judge."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from shapely import Polygon
from skimage.measure import find_contours

from eitshape.common.arrays import Array
from eitshape.geometry.outlines import circle
from eitshape.geometry.raster import CONDUCTIVE, PIXEL, RESISTIVE
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.numbers.datafiles import Source
from eitshape.measurement.request import Request
from eitshape.shapes.shape import Shape
from eitshape_lab.benchmark import kit4
from eitshape_lab.benchmark.archives import kit4_cases, ktc_cases
from eitshape_lab.benchmark.trials import Known
from eitshape_lab.recordings.inputs import voltage_inputs
from eitshape_lab.setups.loading import load_setup

TRUTHS = Path(__file__).parent / "presets/measured.yaml"
KTC_LEVELS = (1, 4, 7)
NOMINAL_RADIUS = 0.1  # of an object whose size is not known; it gets no Dice


def measured_cases(folder: Path) -> Iterator[Known]:
    for name, entry in read_yaml(TRUTHS).items():
        yield from (_listed(name, entry | case, folder) for case in entry["cases"])
    setup = load_setup("kit4")
    for case in kit4_cases(folder / "kit4", setup):
        record = {"set": "KIT4", "case": case.name}
        yield Known(record, setup, (case.frame, case.reference), kit4.pictured_shapes(case.name))
    setup = load_setup("ktc2023")
    for case in (case for level in KTC_LEVELS for case in ktc_cases(folder / "ktc2023", setup, level)):
        record = {"set": "KTC2023", "case": f"{case.name}, level {case.level}"}
        yield Known(record, setup, (case.frame, case.reference), _traced(case.truth))


def _listed(name: str, case: Mapping[str, Any], folder: Path) -> Known:
    """The files are read as the command reads them."""
    setup = folder / case["setup"] if str(case["setup"]).endswith(".yaml") else case["setup"]
    reference = case.get("reference") and str(folder / case["reference"])
    source = Source.parse(case["data"], folder)
    [item] = voltage_inputs([source], Request([], folder, reference, setup))
    objects = [list(map(float, values)) for values in case["objects"]]
    truth = [Shape(circle(complex(x, y), [*size, NOMINAL_RADIUS][0]), sign) for sign, x, y, *size in objects]
    record = {"set": name, "case": source.variable or source.stem}
    outlined = bool(objects) and all(len(values) == 4 for values in objects)
    return Known(record, item.solver.problem.setup, (item.frames, item.reference), truth, outlined)  # type: ignore[attr-defined]


def _traced(labels: Array) -> list[Shape]:
    return [
        Shape(Polygon(((ring[:, ::-1] + 0.5) * PIXEL - 1) * [1, -1]), sign)
        for label, sign in ((RESISTIVE, -1.0), (CONDUCTIVE, 1.0))
        for ring in find_contours(np.asarray(labels == label, float), 0.5)
    ]
