"""Compares a run's tables and figures with its stored reference, and stores a new one."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from scipy import ndimage

from eitshape.arrays import Array
from eitshape.errors import InputError
from eitshape.io.atomic import atomic_file, staging
from eitshape.io.results.exports import read_table

KINDS = ("tables", "figures", "measurements")
# Times differ by machine; the summary adds nothing.
UNSTEADY = ("timings", "summary", "accuracy_against_time")
WIDTH = 900  # pixels of a stored figure
SLACK = 2  # pixels by which another font may move things
COLOUR, SHARE = 12, 0.002  # a picture differs if this share of it is off by this much, out of 255
RELATIVE = 0.01  # by which a number may differ
# Levels, α on its grid and counts of steps are discrete, so another BLAS can tip them by one step.
ABSOLUTE = {"dice": 0.02, "distance": 0.02, "iterations": 25, "objects": 0.5, "holes": 0.5, "measured": 1e-6}


def accept_run(run: str, targets: Sequence[str], reference: str) -> None:
    """`targets` are the files of the run. The reference changes whole or not at all."""
    files = _compared(Path(run), targets)
    with staging(Path(reference)) as draft:
        for name, path in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            if path.suffix == ".csv":
                read_table(path).to_csv(draft / name, index=False, float_format="%.6g")
            else:
                _small(path).quantize(256, dither=Image.Dither.NONE, kmeans=2).save(
                    draft / name, optimize=True
                )
        for kind in KINDS:
            shutil.rmtree(Path(reference, kind), ignore_errors=True)
            if (draft / kind).exists():
                (draft / kind).rename(Path(reference, kind))
    print(f"{len(files)} files are now the reference in {reference}")


def compare_run(run: str, targets: Sequence[str], reference: str, differences: str) -> None:
    """A figure that differs goes to `differences`, below its reference, and with the places marked."""
    stored = [path for kind in KINDS for path in Path(reference, kind).rglob("*.*")]
    if not stored:
        raise InputError(
            f"there is no reference in {reference} yet; look at the run, then run `snakemake accept`"
        )
    if problems := list(
        _problems(_compared(Path(run), targets), _compared(Path(reference), stored), Path(differences))
    ):
        lines = "".join(f"\n  {problem}" for problem in problems)
        raise InputError(
            f"the run differs from {reference}:{lines}\nIf you mean this, run `snakemake accept`"
        )
    print(f"The run matches {reference}")


def table_differences(found: pd.DataFrame, expected: pd.DataFrame) -> Iterator[str]:
    if list(found.columns) != list(expected.columns) or len(found) != len(expected):
        yield "the columns or the number of rows"
        return
    for name in (name for name in expected if not name.endswith("seconds")):
        if expected[name].dtype.kind in "fi" and found[name].dtype.kind in "fi":
            slack = next((value for key, value in ABSOLUTE.items() if key in name), 0)
            same = np.isclose(found[name], expected[name], rtol=RELATIVE, atol=slack, equal_nan=True)
        else:
            same = found[name].fillna("") == expected[name].fillna("")
        if not same.all():
            row = int(np.argmin(same))
            yield f"{name} in row {row + 1}: {found[name][row]}, not {expected[name][row]}"


def _compared(root: Path, targets: Iterable[str | Path]) -> dict[Path, Path]:
    """By their places within the run."""
    files = (file for path in map(Path, targets) for file in (path.rglob("*.*") if path.is_dir() else [path]))
    kept = (file for file in files if file.suffix in (".csv", ".png") and file.stem not in UNSTEADY)
    return {file.relative_to(root): file for file in kept}


def _problems(found: dict[Path, Path], expected: dict[Path, Path], differences: Path) -> Iterator[str]:
    for name in sorted(found.keys() ^ expected.keys()):
        yield f"{name} is only in the {'run' if name in found else 'reference'}"
    for name in sorted(found.keys() & expected.keys()):
        if name.suffix == ".csv":
            yield from (
                f"{name}: {line}"
                for line in table_differences(read_table(found[name]), read_table(expected[name]))
            )
        elif (share := _marked(found[name], expected[name], differences / name.name)) > SHARE:
            yield f"{name}: {share:.1%} differs; see {differences / name.name}"


def _marked(found_path: Path, expected_path: Path, target: Path) -> float:
    """The share of the picture that differs. If that is too much, `target` shows where."""
    expected = Image.open(expected_path).convert("RGB")
    found = _small(found_path).resize(expected.size)
    off = _colour_distances(found, expected) > COLOUR
    if off.mean() > SHARE:
        marked = np.where(off[..., None], [255, 0, 255], 191 + np.asarray(expected) // 4).astype(np.uint8)
        with atomic_file(target) as draft:
            Image.fromarray(np.vstack([np.asarray(expected), np.asarray(found), marked])).save(draft)
    return float(off.mean())


def _colour_distances(*pictures: Image.Image) -> Array:
    """How far each pixel's colour is from any nearby in the other picture. Grey text does not count."""
    images = (np.asarray(picture, dtype=np.float32) for picture in pictures)
    colours = [
        ndimage.gaussian_filter(image - image.mean(axis=2, keepdims=True), (2, 2, 0)) for image in images
    ]
    size = (2 * SLACK + 1, 2 * SLACK + 1, 1)
    gaps = [
        np.maximum(own - ndimage.maximum_filter(other, size), ndimage.minimum_filter(other, size) - own)
        for own, other in (colours, colours[::-1])
    ]
    return np.max(gaps, axis=(0, 3))


def _small(path: Path) -> Image.Image:
    image = Image.open(path).convert("RGB")
    return image.resize((WIDTH, round(WIDTH * image.height / image.width)), Image.Resampling.BOX)
