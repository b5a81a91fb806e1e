"""The grid's scenes with their truths, in one HDF5 file. Only one is in memory at a time."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby
from typing import Any

from eitshape_workflow.jobs import announce, running

import h5py
import numpy as np

from eitshape.common.errors import InputError
from eitshape.forward.background import background_matrix, fields_in
from eitshape.geometry.raster import grid_centers
from eitshape.io.atomic import atomic_file
from eitshape.io.values import FORMAT
from eitshape.shapes.scores import true_shapes
from eitshape.shapes.shape import labels_of
from eitshape_workflow.axes import NOISE, SCENE
from eitshape_workflow.bodies import Bodies
from eitshape_workflow.frames import noisy_frame
from eitshape_workflow.members import scene_key
from eitshape_workflow.rows import Row, noise_seed, rows_in, spelled_out
from eitshape_workflow.scripts.forward import simulate_scene
from eitshape_workflow.user_code import functions_in, phantom_in

SETTINGS_A_CHUNK = 1024
SAME_SCENES = (
    "warning: the data set holds the very scenes and noise that any grid has for these seeds. Test what you "
    "train on it with other seeds, such as `seeds: [500000, 500001, 500002]`"
)


def entries(task: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Gives an entry for each scene and draw of its noise, with the V that the grid's rows get."""
    functions, rows = functions_in(task), [row for part in task["simulations"] for row in rows_in(part)]
    is_number = {
        name: all(isinstance(row["parameters"].get(name, 0), int | float) for row in rows)
        for name in task["parameters"]
    }
    for simulation in task["simulations"]:
        job, forward, seeded = simulation["job"], simulation["forward"], simulation["seeded"]
        bodies = Bodies.of(forward)
        medium = bodies.assumed
        background = background_matrix(fields_in(medium, job["m"]))
        for _, alike in groupby(rows_in(simulation), key=partial(scene_key, seeded=seeded)):
            draws = list(alike)
            phantom, exact, _ = simulate_scene(
                forward, bodies, phantom_in(forward, draws[0], bodies.true.domain)
            )
            centers = grid_centers(phantom.dimension)
            inside = medium.domain.contains(centers)
            sigma = np.where(inside, phantom.conductivity(centers), np.nan).astype(
                np.complex64 if phantom.is_complex else np.float32
            )
            labels = labels_of(true_shapes(phantom), phantom.dimension) * inside
            for row in draws:
                frame = noisy_frame(row, exact, None, background, functions)
                yield {
                    "V": frame.values,
                    "sigma": sigma,
                    "labels": labels,
                    **{
                        key: spelled_out(row, key)
                        for key in (*SCENE, *NOISE, "seed", "draw")
                        if key not in ("m", "protocol", "setup", "condition")
                    },
                    **{name: _parameter_of(row, name, is_number[name]) for name in is_number},
                    "noise_seed": np.uint64(noise_seed(row)),
                    "snr": frame.snr,
                }


def _parameter_of(row: Row, name: str, is_number: bool) -> float | str:
    """Returns a parameter of a row's shape. A shape that lacks it gets NaN, or no text."""
    if is_number:
        return float(row["parameters"].get(name, np.nan))
    return str(row["parameters"].get(name, ""))


def export(task: Mapping[str, Any], output: str) -> None:
    with atomic_file(output) as draft, h5py.File(draft, "w") as file:
        file.attrs.update(format=FORMAT, config=json.dumps(task["config"]))
        for row, entry in enumerate(entries(task)):
            for name, value in entry.items():
                shape = np.shape(value)
                if name not in file:
                    kind = h5py.string_dtype() if isinstance(value, str) else np.asarray(value).dtype
                    chunks = (1, *shape) if shape else (SETTINGS_A_CHUNK,)
                    file.create_dataset(
                        name, (0, *shape), kind, maxshape=(None, *shape), chunks=chunks, compression="gzip"
                    )
                if np.iscomplexobj(value) and file[name].dtype.kind != "c":
                    raise InputError("dataset: real and complex shapes need a run each")
                file[name].resize(row + 1, axis=0)
                file[name][row] = value


if __name__ == "__main__":
    with running(snakemake) as task:
        export(task, snakemake.output[0])
        announce(SAME_SCENES)
