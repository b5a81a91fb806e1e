"""The grid's scenes with their truths, in one HDF5 file. Only one is in memory at a time."""

import json
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

from eitshape_workflow.jobs import running

import h5py
import numpy as np

from eitshape.common.errors import InputError
from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.raster import grid_centers
from eitshape.io.atomic import atomic_file
from eitshape.io.descriptions.media import medium_from
from eitshape.io.values import FORMAT
from eitshape.shapes.scores import true_shapes
from eitshape.shapes.shape import labels_of
from eitshape_workflow.rows import Job, draws_of, noise_seed, noisy_frame
from eitshape_workflow.scripts.forward import simulate_scene
from eitshape_workflow.user_code import functions_in, phantom_in

SETTINGS_A_CHUNK = 1024


def entries(task: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """One for each scene and draw of its noise, with the V that the grid's rows get."""
    functions = functions_in(task)
    draws = sorted(draws_of([task["grid"] | {"alpha": [""]}]), key=lambda draw: draw.seed)
    for simulation in task["simulations"]:
        job, medium = Job(**simulation["job"]), medium_from(simulation["forward"].get("domain"))
        for seed, of_scene in groupby(draws, key=lambda draw: draw.seed if simulation["seeded"] else 0):
            described = phantom_in(simulation["forward"], seed, medium.domain)
            phantom, exact, _ = simulate_scene(simulation["forward"], medium, described)
            centers = grid_centers(phantom.dimension)
            inside = (medium.domain if phantom.dimension == 2 else UNIT_BALL).contains(centers)
            sigma = np.where(inside, phantom.conductivity(centers), np.nan).astype(
                np.complex64 if phantom.is_complex else np.float32
            )
            labels = labels_of(true_shapes(phantom), phantom.dimension) * inside
            for draw in of_scene:
                yield {
                    "V": noisy_frame(job, draw, exact, None, functions),
                    "sigma": sigma,
                    "labels": labels,
                    **{key: getattr(job, key) for key in ("shape", "domain", "data")},
                    **{key: getattr(draw, key) for key in ("seed", "draw", "noise", "noise_model")},
                    "noise_seed": np.uint64(noise_seed(job, draw)),
                }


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
