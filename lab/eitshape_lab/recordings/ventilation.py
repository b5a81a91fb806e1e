"""`--ventilation`: ventilation.csv and tidal.png, for a recording of a chest."""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.tri import Triangulation

from eitshape.common.arrays import Array
from eitshape.common.mapped import BLOCK
from eitshape.common.messages import Messages
from eitshape.geometry.mesh import Mesh, straight_mesh
from eitshape.geometry.raster import node_averages
from eitshape.plotting.style import COLOURS, new_figure, save
from eitshape.solving.problem import Series
from eitshape.solving.settings import Settings
from eitshape_lab.recordings.breaths import find_breaths, longest_pause
from eitshape_lab.recordings.lungs import LUNG_LEVEL, Chest
from eitshape_lab.tank.linear_maps import LinearMaps
from eitshape_lab.tank.one_step import frame_stacks
from eitshape_lab.tank.problem import TankProblem

COLUMNS = "breath,start,end,tidal,right,left,ventral,dorsal,center_of_ventilation,inhomogeneity"
COLUMNS += ",end_expiratory_level,layer_1,layer_2,layer_3,layer_4"
NEARLY_ALL = 0.98  # of the frames
LEAST_KEPT = 0.4  # of the values; where more are lost now and then, each frame keeps those that it has
LONG_PAUSE = 4  # usual breaths
RESEARCH = "These figures are for research, and not for diagnosis or treatment."
# The halves of the chest, and where their labels stand.
SIDES = {"right": (-1.1, 0.8), "left": (1.1, 0.8), "ventral": (0, 1.2), "dorsal": (0, -1.2)}
PAUSE = (
    "A long stretch has no breath. If the chest was breathing then, breaths are missing: look at tidal.png."
)
NO_BREATHING = (
    "No breathing was found, so ventilation.csv has no rows. "
    "The recording may be too short, or hold only a held breath, the heartbeat or noise."
)


@rc_context()
def write_ventilation(
    problem: TankProblem, series: Series, rows: Array, times: Array | None, folder: Path, settings: Settings
) -> Messages:
    """Finds the breaths in these rows of a series. `times` are those of all its frames.

    The tidal images take their α from the `settings`.
    """
    maps, chest = (
        problem.linear_maps(series.baseline),
        Chest(problem.space.mesh, series.baseline.tank.belted_volumes),
    )
    times = None if times is None else times[rows]
    linear = Settings(settings.alpha, settings.noise)

    def images_of(breath: Array) -> Array:
        """Returns κ at the start of a breath, and at the end of its inspiration."""
        stacks = frame_stacks(maps, series.only(rows[breath]).frames)
        return np.vstack([stack.solve(linear).coefficients for stack in stacks])

    air, noise, kept = _air_curve(maps, series, rows)
    if LEAST_KEPT * maps.whole.weighting.used.sum() < kept.sum() < maps.whole.weighting.used.sum():
        # Fewer values give a fainter image. So that breaths compare, those that are often lost never count.
        maps = LinearMaps(series.baseline, kept.reshape(series.baseline.empty.shape))
        air, noise, _ = _air_curve(maps, series, rows)
    breaths = find_breaths(air, noise, times)
    total = sum((start - end for start, end in map(images_of, breaths)), np.zeros(len(chest.volumes)))
    if not chest.fills_with_air(total):
        breaths = breaths[:0]
    mean = total / len(breaths) if len(breaths) else np.zeros_like(total)
    lungs, lines = chest.lung_region(mean), [COLUMNS]
    for number, breath in enumerate(breaths, start=1):
        start, end = images_of(breath)
        figures = [
            *chest.indices(start - end, lungs).values(),
            -np.average(start, weights=chest.volumes),
            *chest.layer_shares(start - end, lungs).values(),
        ]
        lines.append(
            ",".join([str(number), *map(str, rows[breath] + 1), *(f"{value:.5g}" for value in figures)])
        )
    (folder / "ventilation.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")

    figure, [[picture, curve]] = new_figure(1, 2, 4.2, 3.6)
    _draw_tidal_image(picture, *_seen_from_the_feet(problem, chest, mean), len(breaths))
    _draw_breaths(curve, rows + 1 if times is None else times, air, breaths)
    curve.set(xlabel="frame" if times is None else "time (s)")
    figure.supxlabel(RESEARCH, fontsize="small")
    save(figure, folder / "tidal.png")
    if not len(breaths):
        return Messages(warnings=[NO_BREATHING])
    shares = chest.indices(mean, lungs)
    words = ", ".join(f"{key} {shares[key]:.0%}" for key in SIDES)
    messages = Messages([f"Breaths: {len(breaths)}. Their shares are {words}. {RESEARCH}"])
    if longest_pause(breaths, len(air)) > LONG_PAUSE:
        messages.warnings.append(PAUSE)
    return messages


def _air_curve(maps: LinearMaps, series: Series, rows: Array) -> tuple[Array, float, Array]:
    """Returns the mean of −κ in each frame, its usual noise, and which values nearly all frames have."""
    means, noises, uses = [], [], np.zeros(series.baseline.empty.size)
    for block in np.array_split(rows, 1 + len(rows) // BLOCK):
        for stack in frame_stacks(maps, series.only(block).frames):
            means.append(stack.mean_kappa())
            noises.append(stack.noises_of_mean())
            uses += len(stack.checks) * stack.shared.weighting.used
    return -np.concatenate(means), float(np.median(np.concatenate(noises))), uses >= NEARLY_ALL * len(rows)


def _seen_from_the_feet(problem: TankProblem, chest: Chest, tidal: Array) -> tuple[Mesh, Array]:
    """Returns a plane mesh, and Z on its cells. In 3D that is the mean over the height of the belts."""
    if chest.mesh.dimension == 2:
        return chest.mesh, tidal
    lattice = problem.lattice
    weights = lattice.sample(chest.volumes > 0)
    places, columns = np.unique(lattice.points[weights > 0, :2], axis=0, return_inverse=True)
    sums, totals = (
        np.bincount(columns, (weights * item)[weights > 0]) for item in (lattice.sample(tidal), 1)
    )
    cells = Triangulation(*places.T).triangles
    return straight_mesh(places, cells), (sums / totals)[cells].mean(axis=1)


def _draw_tidal_image(axes: Axes, mesh: Mesh, mean: Array, breaths: int) -> None:
    largest = mean.max() or 1.0
    triangles = Triangulation(mesh.points[:, 0], mesh.points[:, 1], mesh.cells)
    drawn = axes.tripcolor(triangles, facecolors=mean, cmap="Blues", vmin=0, vmax=largest)
    if breaths:
        axes.tricontour(
            triangles, node_averages(mesh) @ mean, [LUNG_LEVEL * largest], colors="0.2", linewidths=0.8
        )
        axes.figure.colorbar(drawn, label="Z, the fall of κ", shrink=0.75)
    axes.plot(*mesh.points[mesh.boundary[0]].T, color="0.3", linewidth=0.7)
    for word, place in SIDES.items():
        axes.text(*place, word, ha="center", va="center")
    axes.set(aspect="equal", xlim=(-1.3, 1.3), ylim=(-1.3, 1.3))
    axes.set_title("mean tidal image" if breaths else "no breathing")
    axes.set_axis_off()


def _draw_breaths(axes: Axes, times: Array, air: Array, breaths: Array) -> None:
    axes.plot(times, air, color="0.2", linewidth=0.8)
    for rows, marker, colour, label in zip(breaths.T, "^v", COLOURS, ("start", "end")):
        axes.plot(times[rows], air[rows], marker, color=colour, markersize=4, label=f"{label} of inspiration")
    axes.plot(
        times[breaths[:, 0]], air[breaths[:, 0]], color=COLOURS[0], linewidth=0.8
    )  # the end-expiratory level
    axes.set(ylabel="mean of −κ")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
