"""Measured scenes: one that a config describes, and those of all the sets that have a truth."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.common.mapped import load_rows
from eitshape.geometry.medium import Medium
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.fields import ARRAYS, PICTURES
from eitshape.io.descriptions.labels import phantom_of_labels
from eitshape.io.descriptions.media import medium_from
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.io.values import Section, as_list
from eitshape.measurement.matrices import read_matrix_file
from eitshape.measurement.request import Request
from eitshape.measurement.selection import pick_frames
from eitshape.shapes.scores import TruthKind
from eitshape.shapes.shape import Shape
from eitshape_lab.benchmark.archives import kit4_scenes, ktc_scenes
from eitshape_lab.benchmark.known import LoadedScene, SceneEntry, phantom_of_shapes
from eitshape_lab.recordings.inputs import read_voltages
from eitshape_lab.tank.pairing import mean_frame

TRUTHS = Path(__file__).parent / "presets/measured.yaml"
KTC_LEVELS = (1, 4, 7)
NOMINAL_RADIUS = 0.1  # of an object whose size is not known; it gets no Dice
# The keys of a measured scene that are options of the command, for voltages and for V.
OF_VOLTAGES = ("reference", "reference_frames", "column", "reference_column", "drop")
OF_MATRICES = ("domain", "currents")
KEYS = ("data", "truth", "setup", "frames", *OF_VOLTAGES, *OF_MATRICES)


def described_scene(description: Mapping[str, Any]) -> SceneEntry:
    """Checks a config's measured scene, by reading it."""
    section = Section(description, KEYS)
    reading = {key: section.get(key, lambda given: given) for key in KEYS if key in section}
    if "truth" not in reading:
        raise InputError("the key 'truth' is missing; without one, list the file under `measurements`")
    foreign = OF_MATRICES if "setup" in reading else OF_VOLTAGES
    for key in (key for key in foreign if key in reading):
        kind = "the matrix V, which has no `setup`" if "setup" in reading else "voltages; add their `setup`"
        raise InputError(f"`{key}` is for {kind}")
    known = read_scene(reading)
    if known.medium is None:
        name = reading["setup"] if isinstance(reading["setup"], str) else ""
        return SceneEntry({}, lambda: known, name, {"setup": reading["setup"]}, reading=reading)
    body = {"m": len(known.frames[0]), "domain": _read_matrix(reading)[1]}
    if known.medium.currents is not None:
        body["currents"] = known.medium.currents, reading.get("currents", reading["data"])
    return SceneEntry({}, lambda: known, "", {}, body=body)


def read_scene(reading: Mapping[str, Any]) -> LoadedScene:
    """Reads the files of a scene as the command reads them. Without a `truth`, it has no objects."""
    if "setup" not in reading:
        frames, _, medium, warnings = _read_matrix(reading)
        frame = _chosen_frames(frames, reading).mean(axis=0)
        truth, truth_kind = _truth_of(reading, medium)
        return LoadedScene(None, (frame, None), truth, truth_kind, warnings, medium)
    setup, [file] = read_voltages([Source.parse(str(reading["data"]))], _request_of(reading))
    frames = _chosen_frames(file.frames, reading)
    frame = frames[0] if len(frames) == 1 else mean_frame(frames)
    reference = None if file.reference is None else np.array(load_rows(file.reference, slice(None)))
    return LoadedScene(setup, (frame, reference), *_truth_of(reading, setup.medium), file.messages.warnings)


def _request_of(reading: Mapping[str, Any]) -> Request:
    options: dict[str, Any] = {key: str(reading[key]) for key in OF_VOLTAGES if key in reading}
    options |= {key: reading[key] for key in ("setup", *OF_MATRICES) if key in reading}
    options["drop"] = as_list(reading.get("drop", []))
    return Request([], Path(), **options)


def _read_matrix(reading: Mapping[str, Any]) -> tuple[Array, Any, Medium, list[str]]:
    """Returns the frames of a file of V, the description of their domain, their medium, and warnings."""
    source = Source.parse(str(reading["data"]))
    frames, domain, currents, messages = read_matrix_file(source, _request_of(reading))
    return frames, domain, replace(medium_from(domain), currents=currents), messages.warnings


def _chosen_frames(frames: Array, reading: Mapping[str, Any]) -> Array:
    if len(frames) > 1 and "frames" not in reading:
        raise InputError(
            f"{reading['data']} has {len(frames)} frames, and a scene is one. Give `frames`: the number of "
            "one, or several such as 1-20, whose mean is then taken"
        )
    return np.array(load_rows(frames, pick_frames(str(reading.get("frames", 1)), len(frames), "frames")))


def _truth_of(reading: Mapping[str, Any], medium: Medium) -> tuple[Phantom, TruthKind]:
    """Returns the truth in unit coordinates, and how much it gives of the objects."""
    truth = reading.get("truth", {"inclusions": []})
    with located("truth"):
        suffix = Source.parse(truth).path.suffix.lower() if isinstance(truth, str) else ""
        if suffix in PICTURES:
            raise InputError(
                "a picture does not say which objects are resistive. Save the labels as .npy or .csv, or "
                "for objects of one kind write truth: {field: FILE, conductivity: 0.1}"
            )
        if suffix not in ARRAYS:
            phantom = phantom_from(truth, domain=medium.domain)
            return phantom.inside(medium.domain, medium.background, clipped=True), "conductivities"
        if medium.domain.dimension == 3:
            raise InputError("labels are for a flat body; in 3D, give a phantom")
        labels = read_array(Source.parse(truth), usual=["truth", "labels"])
        with located(truth):
            return phantom_of_labels(labels), "outlines"


def all_measured_scenes(folder: Path) -> Iterator[SceneEntry]:
    """Lists every measured set that has a truth, from the folder that holds them all."""
    if not (folder / "hard").is_dir():
        raise InputError(f"{folder} has no folder hard/; name that of all the sets")
    for name, entry in read_yaml(TRUTHS).items():
        yield from (_published(name, entry | case, folder) for case in entry["cases"])
    for scene in kit4_scenes(folder / "kit4"):
        yield replace(scene, parameters={"set": "KIT4", "case": scene.parameters["case"]})
    for scene in ktc_scenes(folder / "ktc2023"):
        if scene.parameters["level"] in KTC_LEVELS:
            case = "{case}, level {level}".format(**scene.parameters)
            yield replace(scene, parameters={"set": "KTC2023", "case": case})


def _published(name: str, case: Mapping[str, Any], folder: Path) -> SceneEntry:
    setup = str(folder / case["setup"]) if str(case["setup"]).endswith(".yaml") else case["setup"]
    reading = {"setup": setup, "frames": 1}
    reading |= {key: str(folder / case[key]) for key in ("data", "reference") if case.get(key)}
    source = Source.parse(case["data"], folder)
    parameters = {"set": name, "case": source.variable or source.stem}
    load = partial(_with_published_truth, reading, case["objects"])
    return SceneEntry(parameters, load, case.get("rig", name), {"setup": setup}, reading=reading)


def _with_published_truth(reading: Mapping[str, Any], listed: list[list[str]]) -> LoadedScene:
    objects = [list(map(float, values)) for values in listed]
    shapes = [Shape(circle(complex(x, y), [*size, NOMINAL_RADIUS][0]), sign) for sign, x, y, *size in objects]
    is_outlined = bool(objects) and all(len(values) == 4 for values in objects)
    truth_kind: TruthKind = "outlines" if is_outlined else "places"
    return replace(read_scene(reading), truth=phantom_of_shapes(shapes), truth_kind=truth_kind)
