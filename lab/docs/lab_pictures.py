"""Draws the pictures of the lab's manual, from simulated data: ./run python lab/docs/lab_pictures.py"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from eitshape import Reconstructor, simulate
from eitshape.cli.main import main
from eitshape.plotting.style import new_figure, save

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


def admittivity(folder: Path) -> Path:
    setup = {"electrodes": {"count": 16}}
    rod = {"shape": "disk", "center": [0.4, 0.3], "radius": 0.25, "conductivity": 0.99 + 0.15j}
    organs = [
        {"shape": "ellipse", "center": [x, 0.1], "semi_axes": [0.22, 0.45], "conductivity": 0.55}
        for x in (-0.5, 0.5)
    ]
    organs.append({"shape": "disk", "center": [0, -0.55], "radius": 0.22, "conductivity": 1.8})
    solver = Reconstructor.for_setup(setup)
    figure, [[left, right]] = new_figure(1, 2, 3.6, 3.4)
    phase, body = ({"inclusions": items} for items in ([rod], organs))
    solver.reconstruct(*simulate(phase, setup=setup, noise=0.01), part="imaginary").plot(ax=left)
    solver.reconstruct(simulate(body, setup=setup, noise=0.001)[0], method="absolute").plot(
        ax=right, truth=body
    )
    left.set_title("Im κ of a rod that differs in phase")
    right.set_title("κ without a reference")
    save(figure, folder / "admittivity.png")
    return folder / "admittivity.png"


if __name__ == "__main__":
    sys.path.append(str(DOCS.parents[1] / "tests"))
    from support import run_page

    for page, made, name in (("trunk", "out/trunk", "trunk"), ("your-data", "out/rod", "rod")):
        with tempfile.TemporaryDirectory() as scratch:
            keep(run_page(DOCS / f"{page}.md", Path(scratch)) / made / "image.png", name)
    with tempfile.TemporaryDirectory() as scratch:
        folder = run_page(DOCS / "meshes.md", Path(scratch))
        keep(folder / "bucket_mesh.png", "bucket_mesh")
        keep(folder / "out/stone/image.png", "stone")
    with tempfile.TemporaryDirectory() as scratch:
        keep(chest(Path(scratch)), "tidal")
        keep(admittivity(Path(scratch)), "admittivity")
