"""result.npz, summary.json, objects.csv and VTU files, written a few frames at a time."""

import json
import shutil
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.arrays import Array
from eitshape.geometry.raster import GRIDS, SIZE
from eitshape.io.results.objects import ObjectTable
from eitshape.io.values import FORMAT
from eitshape.shapes.problem import Body

OUTPUTS = (
    "image.png",
    "summary.json",
    "result.npz",
    "result.vtu",
    "objects.csv",
    "overview.png",
    "animation.gif",
    "series.pvd",
)


class ResultWriter:
    """Spools frames to disk, so that memory does not grow with their number."""

    def __init__(self, folder: Path, frames: int, body: Body, every_vtu: bool) -> None:
        points, cells = body.domain.to_user(body.space.mesh.points), body.space.mesh.cells
        self._folder, self._frames, self._every_vtu = folder, frames, every_vtu
        self._points, self._cells, self._written = points, cells, 0
        folder.mkdir()
        self._kappa, self._chances, self._summaries = (tempfile.TemporaryFile(dir=folder) for _ in range(3))  # noqa: SIM115
        self._archive = zipfile.ZipFile(folder / "result.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        for name, array in {"format": np.array(FORMAT), "points": points, "cells": cells}.items():
            with self._archive.open(f"{name}.npy", "w") as stream:
                np.lib.format.write_array(stream, array, allow_pickle=False)
        self._rows = (folder / "objects.csv").open("w", newline="", encoding="utf-8")
        self._table: ObjectTable | None = None
        self._labels = self._open_array("labels", "|u1", (frames, *GRIDS[body.domain.dimension]))

    def add(
        self, kappa: Array, labels: Array, probability: Array | None, frames: Sequence[Mapping[str, Any]]
    ) -> None:
        """`frames` are the entries of summary.json."""
        self._labels.write(labels.tobytes())
        self._kappa.write(kappa.astype("<f8").tobytes())
        if probability is not None:
            self._chances.write(probability.tobytes())
        self._table = self._table or ObjectTable(self._rows, self._points.shape[1], "time" in frames[0])
        for row, frame in enumerate(frames):
            self._table.add(frame)
            self._summaries.write((",\n  " if self._written else "  ").encode() + json.dumps(frame).encode())
            self._written += 1
            if self._every_vtu:
                (self._folder / "series").mkdir(exist_ok=True)
                self.write_vtu(f"series/{self._written:06}.vtu", kappa[row])

    def finish(self, summary: dict[str, Any]) -> None:
        self._labels.close()
        self._archive.compresslevel = 0  # the digits of κ hardly shrink, and take long to try
        with self._open_array("kappa", "<f8", (self._frames, len(self._cells))) as stream:
            self._kappa.seek(0)
            shutil.copyfileobj(self._kappa, stream)
        if self._chances.tell():
            self._archive.compresslevel = 1
            with self._open_array("probability", "|u1", (self._frames, 2, SIZE, SIZE)) as stream:
                self._chances.seek(0)
                shutil.copyfileobj(self._chances, stream)
        head = json.dumps({"format": FORMAT} | summary, indent=1).removesuffix("\n}")
        with (self._folder / "summary.json").open("wb") as stream:
            stream.write(f'{head},\n "frames": [\n'.encode())
            self._summaries.seek(0)
            shutil.copyfileobj(self._summaries, stream)
            stream.write(b"\n ]\n}\n")
        if self._every_vtu:
            sets = (
                f'<DataSet timestep="{n}" file="series/{n:06}.vtu"/>\n' for n in range(1, self._frames + 1)
            )
            text = f'<VTKFile type="Collection"><Collection>\n{"".join(sets)}</Collection></VTKFile>\n'
            (self._folder / "series.pvd").write_text(text)

    def close(self) -> None:
        for stream in (self._labels, self._archive, self._kappa, self._chances, self._summaries, self._rows):
            stream.close()

    def write_vtu(self, name: str, kappa: Array) -> None:
        import meshio

        points = np.pad(self._points, [(0, 0), (0, 3 - self._points.shape[1])])
        kind = {3: "triangle", 4: "tetra"}[self._cells.shape[1]]
        meshio.Mesh(points, [(kind, self._cells)], cell_data={"kappa": [kappa]}).write(self._folder / name)

    def _open_array(self, name: str, dtype: str, shape: tuple[int, ...]) -> Any:
        stream = self._archive.open(f"{name}.npy", "w", force_zip64=True)
        np.lib.format.write_array_header_1_0(stream, {"descr": dtype, "fortran_order": False, "shape": shape})
        return stream


def publish(draft: Path, folder: Path) -> None:
    """Move a finished result into place. Files of an earlier result go; other files in the folder stay."""
    if not folder.exists():
        draft.rename(folder)
        return
    for old in folder.glob("series/" + "[0-9]" * 6 + ".vtu"):
        old.unlink()
    with suppress(OSError):  # it may hold a user's files
        (folder / "series").rmdir()
    for name in OUTPUTS:
        if not (draft / name).exists():
            (folder / name).unlink(missing_ok=True)
    for new in [path for path in draft.rglob("*") if path.is_file()]:
        target = folder / new.relative_to(draft)
        target.parent.mkdir(exist_ok=True)
        new.replace(target)
