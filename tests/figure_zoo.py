"""A small figure of each kind that Matplotlib draws. `k` is 1, or else it changes one thing that is shown."""

import numpy as np
from matplotlib.colors import BoundaryNorm, LogNorm, TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.tri import Triangulation

X = np.linspace(0, 1, 100)
GRID = Triangulation(*(values.ravel() for values in np.meshgrid(X[::11], X[::11])))


def bump(k):
    return np.exp(-10 * ((X[None] - 0.3 * k) ** 2 + (X[:, None] - 0.4) ** 2))


def in_space(ax):
    figure = ax.figure
    ax.remove()
    return figure.add_subplot(projection="3d")


KINDS = {
    "curve": lambda ax, k: ax.plot(X, np.exp(-3 * k * X), "k"),
    "logarithmic": lambda ax, k: ax.semilogy(X, np.where(X < 1, 1, 1e-60 * k)),
    "clipped": lambda ax, k: (ax.plot([0, 1, 2], [1e6, 0.5 * k, 0.1]), ax.set_ylim(0, 1.2)),
    "error_bars": lambda ax, k: ax.errorbar([1, 2], [1, 1], [0.3 * k, np.nan], label="a"),
    "band": lambda ax, k: ax.fill_between(X, X, X + k),
    "bars": lambda ax, k: ax.bar(["a", "b"], [1, k]),
    "histogram": lambda ax, k: ax.hist(X, weights=np.full(100, k)),
    "steps": lambda ax, k: ax.stairs([1, k, 2]),
    "box": lambda ax, k: ax.boxplot([X * k]),
    "violin": lambda ax, k: ax.violinplot([X * k]),
    "pie": lambda ax, k: ax.pie([1, k], labels=["a", "b"]),
    "scatter": lambda ax, k: ax.scatter(X, X * k),
    "scatter_sizes": lambda ax, k: ax.scatter(X, X, 50 * X * k),
    "scatter_colours": lambda ax, k: ax.figure.colorbar(ax.scatter(X, X, c=X * k, vmin=0, vmax=2)),
    "image": lambda ax, k: ax.figure.colorbar(ax.imshow(bump(k)), label="κ"),
    "colour_scale": lambda ax, k: ax.imshow(bump(1), vmax=k),
    "logarithmic_image": lambda ax, k: ax.imshow([[1, 1e-9 * k]], norm=LogNorm(1e-10, 1)),
    "photograph": lambda ax, k: ax.imshow(np.dstack([bump(k)] * 3)),
    "mesh": lambda ax, k: ax.pcolormesh(X, X, bump(k)),
    "triangles": lambda ax, k: ax.tripcolor(GRID, GRID.x * k, vmin=0, vmax=2),
    "contours": lambda ax, k: ax.contour(X, X, bump(k), [0.3, 0.6]),
    "filled_contours": lambda ax, k: ax.contourf(X, X, bump(k), [0.3, 0.6, 1.1]),
    "labelled_contours": lambda ax, k: ax.clabel(ax.contour(X, X, bump(k), [0.3, 0.6])),
    "arrows": lambda ax, k: ax.quiver([0, 1], [0, 1], [1, 1], [k, 0]),
    "rule": lambda ax, k: ax.axhline(k),
    "span": lambda ax, k: ax.axvspan(0.2, k),
    "slope": lambda ax, k: ax.axline((0, 0), slope=k),
    "patch": lambda ax, k: ax.add_patch(Circle((0, 0), k)),
    "limits": lambda ax, k: (ax.plot(X, X), ax.set_xlim(0, k)),
    "inset": lambda ax, k: ax.indicate_inset_zoom(ax.inset_axes([0.1, 0.5, 0.3, 0.3]).plot([0, k])[0].axes),
    "twin": lambda ax, k: ax.twinx().plot([0, k]),
    "stated_number": lambda ax, k: ax.text(0.1, 0.8, f"order {1.98 * k:.3f}"),
    "pointed_at": lambda ax, k: ax.annotate(
        "here", (0.5, 0.4 * k), (9, 9), textcoords="offset points", arrowprops={}
    ),
    "table": lambda ax, k: ax.table([[f"{k:.3f}"]]),
    "heading": lambda ax, k: ax.figure.suptitle(f"Dice {0.5 * k:.3f}"),
    "centre_of_the_scale": lambda ax, k: ax.imshow(bump(1), norm=TwoSlopeNorm(0.5 * k, 0, 1)),
    "bounds_of_the_scale": lambda ax, k: ax.imshow(bump(1), norm=BoundaryNorm([0, 0.5 * k, 1], 256)),
    "clipped_image": lambda ax, k: ax.imshow(bump(1)).set_clip_path(
        Circle((50, 50), 40 * k, transform=ax.transData)
    ),
    "second_unit": lambda ax, k: ax.secondary_xaxis("top", functions=(lambda x: k * x, lambda x: x / k)),
    "unit_of_ticks": lambda ax, k: ax.xaxis.set_major_formatter(lambda x, _: f"{k * x:.3f} m"),
    "key_of_arrows": lambda ax, k: ax.quiverkey(ax.quiver([0], [0], [1], [1]), 0.5, 0.5, k, "current"),
    "arrow": lambda ax, k: ax.add_patch(FancyArrowPatch((0.1, 0.1), (0.5 * k, 0.5), mutation_scale=20)),
    "curve_in_space": lambda ax, k: in_space(ax).plot(X, X, X * k),
    "points_in_space": lambda ax, k: in_space(ax).scatter(X, X, X * k),
    "surface": lambda ax, k: in_space(ax).plot_trisurf(GRID, GRID.x * k),
}


def figure_of(draw, k=1):
    figure = Figure(figsize=(4, 3))
    draw(figure.subplots(), k)
    return figure
