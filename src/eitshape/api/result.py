"""What a reconstruction returns."""

import io
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.messages import Messages
from eitshape.common.threads import one_thread
from eitshape.geometry.phantom import conductivity_of
from eitshape.geometry.raster import locate, pixel_centers
from eitshape.inverse.images import Images
from eitshape.io.arrays import numbers
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.results.entries import describe_object
from eitshape.io.results.report import Report
from eitshape.io.values import argument, whole
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.probability import probability_of
from eitshape.shapes.scores import READY_METRICS, Truth
from eitshape.shapes.shape import SIZES, labels_of
from eitshape.solving.body import Body

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from eitshape.api.recorder import Recorder

SEARCHED_CELLS = 40  # the nearest, among which the cell of a user's point is sought
ON_THE_WALL = 1e-9  # radii; a point that far outside counts as inside


class Result:
    """Made by `Reconstructor.reconstruct` and `load_result`. Lengths are in the setup's units.

    kappa: (frames, M), the mean of κ on each cell; positive is more conductive
    alpha, misfit, iterations: (frames,)
    notes, warnings: what was concluded about the data, and what is wrong with them
    verdicts, reasons: for each frame, whether its objects can be believed, and why not
    data: what was reconstructed, if that is known
    """

    def __init__(
        self,
        body: Body,
        images: Images,
        outcomes: Sequence[Outcome] | Callable[[], Sequence[Outcome]],
        messages: Messages,
        origin: Mapping[str, Any],
        checks: Sequence[Outcome] = (),
    ) -> None:
        """`outcomes` are the objects of each frame, or their search. `origin` has keys of summary.json."""
        self._body = body
        self._outcomes = outcomes
        self.images, self.checks = images, checks  # internal
        self.origin = {"data": None, "reference": None, "setup": None} | dict(origin)
        self._places: list[dict[str, Any]] = []  # the number and the time of each frame, if they are known
        self.data: Array | None = None
        # These are the user's to change, and nothing else rests on them.
        self.kappa = body.space.cell_means(images.new_coefficients())
        self.alpha, self.misfit = images.alphas.copy(), images.misfits.copy()
        self.iterations = images.iterations.copy()
        self.notes = list(dict.fromkeys(messages.notes))
        self.warnings = list(dict.fromkeys(messages.warnings))

    def __repr__(self) -> str:
        return "\n".join(self._report().lines())

    def _repr_png_(self) -> bytes:
        """For notebooks."""
        picture = io.BytesIO()
        self.plot().savefig(picture, format="png", dpi=90)
        return picture.getvalue()

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds no solver."""
        images = replace(self.images, values=self.images.coefficients, representers=None)
        outcomes = self.outcomes
        return vars(self) | {"_body": self._body.bare(), "images": images, "_outcomes": outcomes}

    @property
    def outcomes(self) -> Sequence[Outcome]:
        """Internal: the objects of each frame, in unit coordinates."""
        if callable(self._outcomes):
            with one_thread():
                self._outcomes = self._outcomes()
        return self._outcomes

    @property
    def searched(self) -> bool:
        """Internal: whether the images were searched for objects."""
        return bool(self.origin.get("searched", True))

    @cached_property
    def points(self) -> Array:
        """(N, d)"""
        return self._body.domain.to_user(self._body.space.mesh.points)

    @property
    def cells(self) -> Array:
        """(M, d + 1)"""
        return self._body.space.mesh.cells.copy()

    @cached_property
    def labels(self) -> Array:
        """(frames, 256, 256) over the bounding square, row 0 on top: 1 resistive, 2 conductive, else 0.

        In 3D it is (frames, 64, 64, 64), indexed [z upwards, y downwards, x].
        """
        dimension = self._body.domain.dimension
        return np.array([labels_of(outcome.shapes, dimension) for outcome in self.outcomes])

    @cached_property
    def objects(self) -> list[list[dict[str, Any]]]:
        """For each frame, its objects as in summary.json, largest first."""
        domain, outcomes = self._body.domain, self.outcomes
        found = ([describe_object(*pair, domain) for pair in zip(o.shapes, o.errors)] for o in outcomes)
        return [sorted(objects, key=lambda item: -item[SIZES[domain.dimension]]) for objects in found]

    @cached_property
    def probability(self) -> Array | None:
        """With `refined`, (frames, 2, 256, 256): per cent that a pixel is resistive, and conductive."""
        if self.origin["method"] != "refined" or not self.searched:
            return None
        inside = self._body.domain.contains(pixel_centers())
        outcomes = self.outcomes
        return np.array([probability_of(outcome.shapes, outcome.bands or (), inside) for outcome in outcomes])

    @cached_property
    def verdicts(self) -> list[str]:
        """For each frame "reliable", "doubtful" or "unusable"."""
        return [outcome.verdict for outcome in self.outcomes]

    @cached_property
    def reasons(self) -> list[list[str]]:
        """For each frame, the likely causes of doubt, each with a remedy."""
        return [list(outcome.reasons) for outcome in self.outcomes]

    @property
    def background_conductivity(self) -> Array | None:
        """With `absolute`, (frames,): in S/m if the setup has the current and the depth."""
        return None if self.images.backgrounds is None else self.images.backgrounds.copy()

    @cached_property
    def sigma(self) -> Array | None:
        """With `absolute`, (frames, M): the conductivity of each cell, in the units of the background's."""
        if self.images.backgrounds is None:
            return None
        known = self._body.medium.conductivity(self._body.space.mesh.centroids)
        return self.images.backgrounds[:, None] * known * conductivity_of(self.images.coefficients)

    def evaluate(self, points: ArrayLike) -> Array:
        """κ at its full degree: (frames, …) for points (…, d). It is NaN outside the body."""
        given, domain, space = argument("points", points, numbers).real, self._body.domain, self._body.space
        if given.shape[-1:] != (domain.dimension,):
            raise InputError(f"points must have the shape (…, {domain.dimension}), not {given.shape}")
        unit = domain.to_unit(given.reshape(-1, domain.dimension))
        inside = domain.contains(unit) | domain.contains(unit * (1 - ON_THE_WALL))
        values = np.full((len(self.kappa), len(unit)), np.nan)
        if inside.any():
            cells = locate(space.mesh, unit[inside], SEARCHED_CELLS)[0]
            values[:, inside] = space.values(self.images.coefficients, cells, unit[inside])
        return values.reshape(len(values), *given.shape[:-1])

    def score(
        self, phantom: Any, *metrics: str | Callable[..., float], seed: int = 0
    ) -> list[dict[str, float]]:
        """Scores each frame against a phantom, as metrics.csv does. Lengths are in radii.

        Further `metrics` are functions of your own, or the names of ready ones such as "blur".
        """
        if not all(callable(metric) or metric in READY_METRICS for metric in metrics):
            raise InputError(f"each metric must be a function, or one of {', '.join(READY_METRICS)}")
        shapes = [outcome.shapes if self.searched else None for outcome in self.outcomes]
        return list(self._truth(phantom, seed).scores(self.images.coefficients, shapes, metrics))

    def _truth(self, phantom: Any, seed: int) -> Truth:
        medium = self._body.medium
        known = phantom_from(phantom, seed=argument("seed", seed, whole), domain=medium.domain)
        known = replace(known, part=str(self.origin.get("part", "real")))
        return Truth(medium.place(known), self._body.space, medium.domain.wall, self._body.raster)

    def plot(self, frame: int | None = None, *, ax: Any = None, truth: Any = None, seed: int = 0) -> "Figure":
        """A Matplotlib figure of one frame, counted from 0, or of the strongest.

        With an `ax` it is drawn there. A phantom as `truth` is outlined in dashes; `seed` is the phantom's.
        """
        from eitshape.plotting.series import Pictures  # Matplotlib is slow to import

        count = len(self.kappa)
        row = None if frame is None else argument("frame", frame, whole)
        if row is not None and not -count <= row < count:
            raise InputError(f"there is no frame {row}; they run from 0 to {count - 1}")
        pictures = Pictures(self._body, "κ", self._numbers, self.searched)
        rows = range(count) if row is None else [row % count]
        pictures.add(0, self.images.coefficients, self.outcomes, self.probability, rows)
        true = [] if truth is None else self._truth(truth, seed).shapes
        return pictures.still(true) if ax is None else pictures.draw(ax, true)

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes the files of `eitshape reconstruct` into this folder, for `load_result` to open."""
        from eitshape.api.recorder import Recorder
        from eitshape.io.atomic import staging
        from eitshape.io.results.folder import publish

        if not isinstance(folder, str | PathLike):
            raise InputError(f"save needs the name of a folder, not a {type(folder).__name__}")
        target = Path(folder)
        with staging(target) as draft:
            name, searched = target.absolute().name, self.searched
            with closing(Recorder(draft / "result", name, self._body, self._numbers, searched)) as recorder:
                record(recorder, self, frame_summaries(self, self._places))
                recorder.finish(self.origin | {"notes": self.notes, "warnings": self.warnings})
            publish(draft / "result", target)

    @property
    def _numbers(self) -> list[int]:
        return [place["frame"] for place in self._places] or list(range(1, len(self.kappa) + 1))

    def _report(self) -> Report:
        report = Report(f"Result on {self.kappa.shape[1]:,} cells", Messages(), self.searched)
        report.add(frame_summaries(self, self._places), self.notes, self.warnings)
        return report


def restore(result: Result, places: list[dict[str, Any]], **found: Any) -> None:
    """Internal: for a stored result, what is otherwise worked out on first use."""
    vars(result).update(found, _places=places)


def record(recorder: "Recorder", result: Result, frames: Sequence[Mapping[str, Any]]) -> None:
    """Internal: adds a result to a folder that is being written. `frames` are its entries of summary.json."""
    labels = result.labels if result.searched else None
    recorder.add(result.images.coefficients, result.outcomes, labels, result.probability, frames)


def frame_summaries(result: Result, places: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Internal: the frames of summary.json, with their numbers and times if `places` has them."""
    return [
        {
            **(places[frame] if places else {"frame": frame + 1}),
            "alpha": result.alpha[frame],
            "misfit": result.misfit[frame],
            "iterations": int(result.iterations[frame]),
            "verdict": result.verdicts[frame],
            "reasons": result.reasons[frame],
            **_background_entry(result.images.backgrounds, frame),
            "objects": objects,
        }
        for frame, objects in enumerate(result.objects)
    ]


def _background_entry(backgrounds: Array | None, frame: int) -> dict[str, float | None]:
    if backgrounds is None:
        return {}
    return {"background_conductivity": float(backgrounds[frame]) if np.isfinite(backgrounds[frame]) else None}
