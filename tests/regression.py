"""Compares a run of the paper with results/reference/.

./run python tests/regression.py            compare results/paper; differences go to results/differences/
./run python tests/regression.py --accept   make results/paper the new reference

Add the name of any other run, such as small_ball.
"""

import argparse
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from scipy import ndimage

RESULTS = Path(__file__).parents[1] / "results"
WIDTH = 900  # pixels of a small copy
SLACK = 2  # pixels by which another font may move things
COLOUR, SHARE = 12, 0.002  # a picture differs if this share of it is off by this much, out of 255
# Cut levels, α on its grid and iteration counts are discrete, so another BLAS can tip them by one step.
ABSOLUTE = {"dice": 0.02, "distance": 0.02, "iterations": 25, "objects": 0.5, "holes": 0.5, "measured": 1e-6}
RELATIVE = 0.01


def small(path):
    image = Image.open(path).convert("RGB")
    return image.resize((WIDTH, round(WIDTH * image.height / image.width)), Image.Resampling.BOX)


def tables(run):
    """Times differ by machine, and the summary follows from the metrics."""
    return [path for path in sorted(run.glob("tables/*.csv")) if path.stem not in ("timings", "summary")]


def table_differences(found, expected):
    if list(found.columns) != list(expected.columns) or len(found) != len(expected):
        return ["the columns or the number of rows"]
    differences = []
    for name in expected:
        if expected[name].dtype.kind in "fi":
            slack = next((value for key, value in ABSOLUTE.items() if key in name), 0)
            if name == "measured":
                slack = np.where(expected.claim.str.contains("iterations"), ABSOLUTE["iterations"], slack)
            same = np.isclose(found[name], expected[name], rtol=RELATIVE, atol=slack, equal_nan=True)
        else:
            same = found[name].fillna("") == expected[name].fillna("")
        if not same.all():
            row = int(np.argmin(same))
            differences.append(f"{name} in row {row + 1}: {found[name][row]}, not {expected[name][row]}")
    return differences


def picture_difference(found, expected):
    """How far each pixel's colour is from any nearby in the other picture. Grey text does not count."""
    images = [np.asarray(image.resize(expected.size), dtype=float) for image in (found, expected)]
    colours = [
        ndimage.gaussian_filter(image - image.mean(axis=2, keepdims=True), (2, 2, 0)) for image in images
    ]
    size = (2 * SLACK + 1, 2 * SLACK + 1, 1)
    gaps = [
        np.maximum(a - ndimage.maximum_filter(b, size), ndimage.minimum_filter(b, size) - a)
        for a, b in (colours, colours[::-1])
    ]
    return np.max(gaps, axis=(0, 3))


def compare(run, reference=RESULTS / "reference", differences=RESULTS / "differences"):
    problems = []
    for kind, listed in (("tables", tables), ("figures", lambda folder: folder.glob("figures/*.png"))):
        found, expected = ({path.name for path in listed(folder)} for folder in (run, reference))
        problems += [
            f"{kind}/{name} is only in one of the run and the reference" for name in sorted(found ^ expected)
        ]
        for name in sorted(found & expected):
            paths = run / kind / name, reference / kind / name
            if kind == "tables":
                problems += [f"{name}: {line}" for line in table_differences(*map(pd.read_csv, paths))]
            else:
                problems += _picture_problems(*paths, differences)
    return problems


def _picture_problems(found_path, expected_path, differences):
    found, expected = small(found_path), Image.open(expected_path).convert("RGB")
    off = picture_difference(found, expected) > COLOUR
    if off.mean() <= SHARE:
        return []
    marked = np.where(off[..., None], np.uint8([255, 0, 255]), 191 + np.asarray(expected) // 4)
    differences.mkdir(parents=True, exist_ok=True)
    Image.fromarray(np.vstack([expected, found, marked])).save(differences / expected_path.name)
    return [f"{expected_path.name}: {off.mean():.1%} differs; see {differences / expected_path.name}"]


def accept(run, reference=RESULTS / "reference"):
    if not (run / "tables/metrics.csv").is_file():
        sys.exit(f"{run} is not a finished run; run snakemake first")
    for kind in ("tables", "figures"):
        shutil.rmtree(reference / kind, ignore_errors=True)
        (reference / kind).mkdir(parents=True)
    for path in tables(run):
        pd.read_csv(path).to_csv(reference / "tables" / path.name, index=False, float_format="%.6g")
    for path in run.glob("figures/*.png"):
        small(path).quantize(256, dither=Image.Dither.NONE, kmeans=2).save(
            reference / "figures" / path.name, optimize=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--accept", action="store_true")
    parser.add_argument("run", nargs="?", default="paper")
    options = parser.parse_args()
    folders = RESULTS / options.run, RESULTS / "reference" / options.run.removeprefix("paper")
    if options.accept:
        accept(*folders)
    else:
        sys.exit("\n".join(compare(*folders)) or 0)
