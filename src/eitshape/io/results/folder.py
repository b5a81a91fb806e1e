"""result.npz, summary.json, objects.csv and VTU files, written a few frames at a time."""

import io
import json
import shutil
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.raster import GRIDS, SIZE
from eitshape.io.results.bodies import stored_body
from eitshape.io.results.objects import ObjectTable
from eitshape.io.values import FORMAT
from eitshape.solving.body import Body

OUTPUTS = (
    "image.png",
    "summary.json",
    "result.npz",
    "result.vtu",
    "objects.csv",
    "overview.png",
    "animation.gif",
    "series.pvd",
    "tidal.png",
    "ventilation.csv",
    "spectrum.csv",
    "spectrum.png",
)


class ResultWriter:
    """Spools frames to disk, so that memory does not grow with their number."""

    def __init__(self, folder: Path, frames: int, body: Body, searched: bool, every_vtu: bool) -> None:
        points, cells = body.domain.to_user(body.space.mesh.points), body.space.mesh.cells
        self._folder, self._frames, self._every_vtu = folder, frames, every_vtu
        self._body, self._points, self._cells, self._written = body, points, cells, 0
        self._series: list[str] = []
        folder.mkdir()
        spools = [tempfile.TemporaryFile(dir=folder) for _ in range(4)]  # noqa: SIM115
        self._kappa, self._coefficients, self._chances, self._summaries = spools
        self._archive = zipfile.ZipFile(folder / "result.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        for name, array in {"format": np.array(FORMAT), "points": points, "cells": cells}.items():
            with self._archive.open(f"{name}.npy", "w") as stream:
                np.lib.format.write_array(stream, array, allow_pickle=False)
        self._table: ObjectTable | None = None
        self._rows: IO[str] = io.StringIO()
        self._labels: IO[bytes] = io.BytesIO()
        if searched:
            self._rows = (folder / "objects.csv").open("w", newline="", encoding="utf-8")
            self._labels = self._open_array("labels", "|u1", (frames, *GRIDS[body.domain.dimension]))

    def add(
        self,
        coefficients: Array,
        labels: Array | None,
        probability: Array | None,
        frames: Sequence[Mapping[str, Any]],
    ) -> None:
        """`frames` are the entries of summary.json."""
        kappa = self._body.space.cell_means(coefficients)
        if self._body.space.degree:
            self._coefficients.write(coefficients.astype("<f8").tobytes())
        self._kappa.write(np.ascontiguousarray(kappa, "<f8").data)
        if probability is not None:
            self._chances.write(probability.tobytes())
        if labels is not None:
            self._labels.write(labels.tobytes())
            self._table = self._table or ObjectTable(self._rows, self._points.shape[1], "time" in frames[0])
            for frame in frames:
                self._table.add(frame)
        for row, frame in enumerate(frames):
            self._summaries.write((",\n  " if self._written else "  ").encode() + json.dumps(frame).encode())
            self._written += 1
            if self._every_vtu:
                (self._folder / "series").mkdir(exist_ok=True)
                name = f"series/{frame['frame']:06}.vtu"
                self.write_vtu(name, kappa[row])
                self._series.append(
                    f'<DataSet timestep="{frame.get("time", frame["frame"])}" file="{name}"/>\n'
                )

    def finish(self, summary: dict[str, Any]) -> None:
        self._labels.close()
        # The digits of κ hardly shrink, and take long to try.
        self._unspool(self._kappa, "kappa", "<f8", (len(self._cells),), 0)
        self._unspool(self._coefficients, "coefficients", "<f8", (len(self._body.space.mass),), 0)
        self._unspool(self._chances, "probability", "|u1", (2, SIZE, SIZE), 1)
        head = json.dumps({"format": FORMAT} | summary, indent=1).removesuffix("\n}")
        head += f',\n "body": {json.dumps(stored_body(self._body))}'
        with (self._folder / "summary.json").open("wb") as stream:
            stream.write(f'{head},\n "frames": [\n'.encode())
            self._summaries.seek(0)
            shutil.copyfileobj(self._summaries, stream)
            stream.write(b"\n ]\n}\n")
        if self._every_vtu:
            text = (
                f'<VTKFile type="Collection"><Collection>\n{"".join(self._series)}</Collection></VTKFile>\n'
            )
            (self._folder / "series.pvd").write_text(text)

    def close(self) -> None:
        spools = self._kappa, self._coefficients, self._chances, self._summaries
        for stream in (self._labels, self._archive, self._rows, *spools):
            stream.close()

    def write_vtu(self, name: str, kappa: Array) -> None:
        import meshio

        points = np.pad(self._points, [(0, 0), (0, 3 - self._points.shape[1])])
        kind = {3: "triangle", 4: "tetra"}[self._cells.shape[1]]
        meshio.Mesh(points, [(kind, self._cells)], cell_data={"kappa": [kappa]}).write(self._folder / name)

    def _unspool(self, spool: IO[bytes], name: str, dtype: str, shape: tuple[int, ...], level: int) -> None:
        if spool.tell():
            self._archive.compresslevel = level
            with self._open_array(name, dtype, (self._frames, *shape)) as stream:
                spool.seek(0)
                shutil.copyfileobj(spool, stream)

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
