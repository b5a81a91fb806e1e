"""Opens the rows that a job has stored, with their body and their truths, for drawing."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from eitshape import lab
from eitshape.common.arrays import Array
from eitshape.geometry.phantom import Phantom
from eitshape.io.results.archives import read_arrays
from eitshape.io.results.rows import UNIT_DOMAINS, is_short, read_reconstructions
from eitshape.shapes.scores import Truth
from eitshape.shapes.shape import Shape
from eitshape.solving.body import Body
from eitshape_workflow.intermediates import SceneFile, read_mesh
from eitshape_workflow.solvers import body_of


class StoredJob:
    """The stored rows of one job. Its methods take a row by its place among them."""

    def __init__(self, files: Mapping[str, Any]) -> None:
        """`files` has the job's `task`, and the paths of its `mesh`, `forward` and `reconstructions`."""
        self.files = files
        self.done = read_reconstructions(files["reconstructions"])
        self._true_shapes: dict[str, list[Shape]] = {}

    @cached_property
    def body(self) -> Body:
        """Jobs that differ only in their shapes, or in methods that store whole images, share it."""
        job, mesh = self.files["task"]["job"], self.files["mesh"]
        settings = {key: job[key] for key in ("m", "protocol", "domain", "degree", "penalty", "length")}
        settings["method"] = job["method"] if is_short(job) else ""
        # The currents matter only to a solver, which is made again for short values alone.
        forward = None if job["domain"] in UNIT_DOMAINS.values() else self.files["forward"]
        return _kept_body(tuple(settings.items()), mesh, Path(mesh).stat().st_mtime_ns, forward)

    @cached_property
    def scenes(self) -> SceneFile:
        return SceneFile(self.files["forward"])

    @cached_property
    def electrodes(self) -> Array | None:
        """The outline of each electrode, in unit coordinates."""
        arrays = read_arrays(self.files["reconstructions"], "body")
        stored = json.loads(arrays["body"].tobytes()).get("electrodes") if "body" in arrays else None
        return lab.restored_outlines(self.body.domain, stored).points if stored else None

    @cached_property
    def places(self) -> dict[str, int]:
        """The place of each row, by its name."""
        return {record["row"]: place for place, record in enumerate(self.done.records)}

    def truth_of(self, place: int) -> Phantom:
        """Returns a row's phantom, which is empty if a user's function failed to give it."""
        record = self.done.records[place]
        truth = Phantom(()) if self.scenes.failure_of(record) else self.scenes.truth_of(record)
        return replace(truth, part=record.get("part", "real"))

    def scene_of(self, place: int) -> str:
        return self.scenes.key_of(self.done.records[place])

    def true_shapes(self, place: int) -> list[Shape]:
        """Returns the shapes of a row's truth, which the rows of one scene share."""
        scene = self.scene_of(place)
        if scene not in self._true_shapes:
            self._true_shapes[scene] = Truth(
                self.truth_of(place), self.body.space, self.body.domain.wall
            ).shapes
        return self._true_shapes[scene]

    def cell_values(self, places: Sequence[int]) -> Array:
        """Returns κ on the cells, for each of these rows."""
        return self.body.space.cell_means(self.done.only(places).coefficients(self.body, slice(None)))


@lru_cache(maxsize=4)
def _kept_body(settings: tuple[tuple[str, Any], ...], mesh: str, written: int, forward: str | None) -> Body:
    """Makes a body once. The time at which its mesh was `written` keeps a stale one from being reused."""
    return body_of(dict(settings), read_mesh(mesh), None if forward is None else SceneFile(forward).medium)
