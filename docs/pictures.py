"""Draws the manual's pictures, after runs of the configs resolution and focusing: python docs/pictures.py"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from PIL import Image

from eitshape import Reconstructor, simulate
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import kappa_of
from eitshape.geometry.raster import pixel_centers
from eitshape.inverse.alpha import SIGNAL_DECAY
from eitshape.io.descriptions.phantoms import phantom_from, ready_shapes
from eitshape.io.results.exports import read_table
from eitshape.plotting.images import Panel, draw_panel
from eitshape.plotting.style import SIGNED, new_figure, save
from eitshape.shapes.scores import true_shapes
from eitshape.solving.settings import Settings
from eitshape_workflow.figures.describing import panels_of
from eitshape_workflow.figures.drawing import Drawing
from eitshape_workflow.figures.methods import Look
from eitshape_workflow.regression.drawings import drawing_changes
from eitshape_workflow.regression.redrawing import redrawn_panel
from eitshape_workflow.scripts.figures.times import accuracy_against_time

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browser import Page, chromium  # noqa: E402
from support import run_page  # noqa: E402

DOCS = Path(__file__).parent
PICTURES = DOCS / "pictures"
DPI = 110


def draw(ax: Axes, panel: Panel) -> None:
    draw_panel(ax, panel, Medium(), np.abs(panel.image).max())
    ax.set_axis_off()


def truth(shape: str, title: str) -> Panel:
    phantom = phantom_from(shape)
    return Panel(title, kappa_of(phantom.conductivity(pixel_centers())), true=true_shapes(phantom))


def found(solver: Reconstructor, shape: str | dict, title: str, alpha: str = "auto") -> Panel:
    result = solver.reconstruct(simulate(shape, noise=0.01), alpha=alpha, noise=0.01)
    image = solver.problem.raster.image(result.kappa[0])
    return Panel(title, image, result.outcomes[0].shapes, true_shapes(phantom_from(shape)))


def method_picture(solver: Reconstructor) -> None:
    figure, [axes] = new_figure(1, 4, 2.3, 2.8)
    draw(axes[0], truth("arch", "the hidden object"))
    data = simulate("arch", noise=0.01)
    limit = np.abs(data).max() / 10
    axes[1].imshow(data, SIGNED, vmin=-limit, vmax=limit)
    axes[1].set(
        title="the data V, with 1 % noise", xlabel="current j", ylabel="current i", xticks=[], yticks=[]
    )
    draw(axes[2], found(solver, "arch", "κ with the paper's α", "paper"))
    draw(axes[3], found(solver, "arch", "κ with our default α"))
    save(figure, PICTURES / "method.png", DPI)


def auto_picture(solver: Reconstructor) -> None:
    problem, data = solver.problem, simulate("arch", noise=0.01)
    [frames] = problem.observe(problem.series(data, None, Settings()), Settings())
    eigenvalues, [spectrum] = frames.observation.solver.eigenvalues, frames.observation.spectrum
    [alpha] = solver.reconstruct(data).alpha
    shown = eigenvalues > 1e-13
    variances = 1 + (eigenvalues[shown] / alpha) ** SIGNAL_DECAY
    deviation = np.sqrt(np.mean(spectrum[shown] ** 2 / variances))
    figure, [[ax]] = new_figure(1, 1, 5.2, 3.0)
    ax.loglog(
        eigenvalues[shown], np.abs(spectrum[shown]), ".", color="0.5", label="the data of an arch, δ = 1 %"
    )
    ax.loglog(eigenvalues[shown], deviation * np.sqrt(variances), label="their fitted deviation")
    ax.axvline(alpha, color="C1", label="α")
    ax.set(xlabel="eigenvalue λ", ylabel="|y|")
    ax.legend(frameon=False)
    save(figure, PICTURES / "auto.png", DPI)


def search_picture(solver: Reconstructor) -> None:
    disks = [((-0.4, 0.1), 0.3, 4.0), ((0.45, -0.2), 0.2, 1.5)]
    keys = ("center", "radius", "conductivity")
    scene = {"inclusions": [{"shape": "disk"} | dict(zip(keys, disk)) for disk in disks]}
    searched = found(solver, scene, "our search")
    figure, [axes] = new_figure(1, 2, 2.4, 2.6)
    draw(axes[0], Panel("one level line, at half the peak", searched.image, true=searched.true))
    image, centers = np.nan_to_num(searched.image), np.moveaxis(pixel_centers(), -1, 0)
    axes[0].contour(*centers, image, [image.max() / 2], colors="orange", linewidths=1.2)
    draw(axes[1], searched)
    save(figure, PICTURES / "search.png", DPI)


def gallery(solver: Reconstructor) -> None:
    shapes = [name for name in ready_shapes() if phantom_from(name).dimension == 2]
    figure, axes = new_figure(4, (len(shapes) + 1) // 2, 2.1, 2.2)
    places = np.hstack([axes[:2], axes[2:]]).T
    for (above, below), shape in zip(places, shapes):
        draw(above, truth(shape, shape))
        draw(below, found(solver, shape, ""))
    for ax in places[len(shapes) :].ravel():
        ax.remove()
    save(figure, PICTURES / "gallery.png", DPI)


def difference_picture(solver: Reconstructor) -> None:
    """Draws what the page of a failed regression shows, when a method's α changes."""
    drawings = []
    for alpha in ("auto", "paper"):
        figure, [[ax]] = new_figure(1, 1, 3, 3)
        draw(ax, found(solver, "arch", "", alpha))
        drawings.append(Drawing(panels_of(figure)))
    old, new = drawings
    [change] = drawing_changes(new, old)
    picture = redrawn_panel(new.panels[change.place], old.panels[change.place], change, slack=0)
    (PICTURES / "difference.png").write_bytes(picture or b"")


def tutorial() -> None:
    with tempfile.TemporaryDirectory() as scratch, chromium() as page:
        study = run_page(DOCS / "tutorial.md", Path(scratch))
        shutil.copy(study / "out/V/image.png", PICTURES / "tutorial_image.png")
        shutil.copy(study / "results/egg/figures/error.png", PICTURES / "tutorial_alpha.png")
        page.open(study / "results/egg/index.html")
        page.choose(x="alpha")
        page.click_for_row("#worst")
        page.click_for_row(".pin")
        for _ in range(3):
            page.step("alpha")
        screenshot(page, "tutorial_page")


def resolution() -> None:
    run = DOCS.parent / "results/resolution"
    for name in ("phase", "detection", "parting", "failures"):
        shutil.copy(run / f"figures/{name}.png", PICTURES / f"resolution_{name}.png")
    with chromium() as page:
        page.open(run / "index.html")
        page.choose(value="detected", x="radius", y="offset", panels="noise")
        page.keep_only("shape", "spot")
        page.keep_only("m", "16")
        page.click_for_row("#plot .nsewdrag", offset=(90, -40))
        screenshot(page, "page")


def time_picture() -> None:
    """Draws the times of the accepted comparison, which the manual's tables have too."""
    table = read_table(DOCS.parent / "results/reference/comparison/tables/comparison.csv")
    save(
        accuracy_against_time(table, Look({"comparison": {"tune": True}})),
        PICTURES / "accuracy_against_time.png",
    )


def screenshot(page: Page, name: str) -> None:
    page.run("scrollTo(0, 0)")
    page.browser.save_screenshot(PICTURES / f"{name}.png")


if __name__ == "__main__":
    disk = Reconstructor.for_disk()
    method_picture(disk)
    auto_picture(disk)
    search_picture(disk)
    gallery(disk)
    difference_picture(disk)
    tutorial()
    resolution()
    time_picture()
    shutil.copy(DOCS.parent / "results/focusing/figures/focusing.png", PICTURES)
    for path in PICTURES.glob("*.png"):
        Image.open(path).convert("RGB").quantize(256, dither=Image.Dither.NONE, kmeans=2).save(
            path, optimize=True
        )
