"""Draws the pictures of the lab's manual, from simulated data: ./run python lab/docs/lab_pictures.py"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from eitshape import simulate
from eitshape.cli.main import main

DOCS = Path(__file__).parent
WIDTH = 1100


def keep(picture: Path, name: str) -> None:
    image = Image.open(picture).convert("RGB")
    image.thumbnail((WIDTH, WIDTH))
    image.quantize(256, dither=Image.Dither.NONE, kmeans=2).save(DOCS / f"pictures/{name}.png", optimize=True)


def chest(folder: Path) -> Path:
    lungs = [
        {"shape": "ellipse", "center": [x, 0], "semi_axes": [0.25, 0.45], "conductivity": conductivity}
        for x, conductivity in ((-0.45, 0.75), (0.45, 0.85))
    ]
    heart = [{"shape": "disk", "center": [0.1, 0.5], "radius": 0.2, "conductivity": 1.1}]
    (inhaled, empty), (beating, _) = (
        simulate({"inclusions": organs}, setup="goemf") for organs in (lungs, heart)
    )
    phases = np.pi * np.arange(200)[:, None]
    frames = (
        empty + (inhaled - empty) * np.sin(phases / 45) ** 2 + (beating - empty) * np.sin(phases / 11) ** 2
    )
    np.save(folder / "chest.npy", frames * np.random.default_rng(0).normal(1, 0.002, frames.shape))
    options = ["--setup", "goemf", "--reference-frames", "all", "--ventilation", "-o", str(folder)]
    main(["reconstruct", str(folder / "chest.npy"), *options])
    return folder / "chest/tidal.png"


if __name__ == "__main__":
    sys.path.append(str(DOCS.parents[1] / "tests"))
    from support import run_page

    for page, made, name in (("trunk", "out/trunk", "trunk"), ("your-data", "out/rod", "rod")):
        with tempfile.TemporaryDirectory() as scratch:
            keep(run_page(DOCS / f"{page}.md", Path(scratch)) / made / "image.png", name)
    with tempfile.TemporaryDirectory() as scratch:
        keep(chest(Path(scratch)), "tidal")
