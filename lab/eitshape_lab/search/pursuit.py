"""Which objects do the data need? Balls are fitted, dropped and added until the evidence no longer rises."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import expit

from eitshape.arrays import Array
from eitshape.geometry.mesh import Mesh
from eitshape.shapes.watershed import basins
from eitshape_lab.search.balls import RADII, Balls, Evidence, ball_volumes

NEEDED = 30.0  # the fall in −2 log evidence that an object must bring; noise alone reaches about 20
CLEAR = 1.5  # times that, for an object to be beyond doubt
MOST_BALLS = 8
STEPS = 3  # of each fit
SETTLED = 1.0  # a fall in cost that is not worth another step
SEED_SHARE = 0.25  # of the first image's highest peak and largest mass, for a basin to be tried at once
SEED_MERGE = 0.85  # two basins are one seed if the pass between them is above this share of the lower
LEAST_DEPTH = 0.1  # radii from the wall, for the centre of a new ball
NEW_RADIUS = 0.13  # radii
LARGEST_MASS = 0.3  # the deviation of a new ball's mass
APART = 0.3  # radii, from the wall and from the balls, for a place that counts as free
OUT_OF_SIGHT = {2: 0.0, 3: 0.5}  # the share of a body that may be blind: rings see only their own heights
BRIDGED = 0.12  # radii; the widest gap that may be no gap
DIP = 0.9  # of the lower end
LINE_SAMPLES = 9
DRAWN_EDGE = 0.04  # radii; the width of a ball's edge in the image


@dataclass(frozen=True, eq=False)
class Pursuit:
    balls: Balls
    needs: Array  # by how much the cost would rise without each ball
    runner_up: Balls | None  # with one more ball, the last, that the data do not need
    needed: float
    first_image: Array

    @property
    def hidden_mass(self) -> float:
        """The largest that could go unnoticed, apart from the balls."""
        balls, patches = self.balls, self.balls.evidence.patches
        distances = np.linalg.norm(patches.centers - balls.centers[:, None], axis=2)
        free = (distances > balls.radii[:, None] + APART).all(axis=0) & (patches.depths > APART)
        precisions = balls.newcomers[1][free]
        if not free.any():
            return 0.0
        return float(np.sqrt(self.needed / np.quantile(precisions, OUT_OF_SIGHT[patches.centers.shape[1]])))

    def shares(self, points: Array) -> Array:
        """(balls, points): 1 within a ball, and 0 outside."""
        distances = np.linalg.norm(points - self.balls.centers[:, None], axis=2)
        return expit((self.balls.radii[:, None] - distances) / DRAWN_EDGE)

    def image(self, mesh: Mesh) -> Array:
        """The likeliest κ on the cells: the balls, and all in which the objects differ from them."""
        shares = self.shares(mesh.centroids)
        each = (self.balls.masses / (shares @ mesh.volumes))[:, None] * shares
        each = np.vstack([each, *self._bridges(mesh.centroids, np.abs(each).max(axis=1, initial=0))])
        # A sum would fill the neck between two balls that only touch.
        flat = each.max(axis=0, initial=0) + each.min(axis=0, initial=0)
        return flat + self.balls.evidence.patches.to_cells @ self.balls.rough_part

    def _bridges(self, points: Array, heights: Array) -> Iterator[Array]:
        """Balls of one kind that nearly touch are one object, unless the first image has a dip between."""
        balls = self.balls
        for pair in map(list, combinations(range(len(balls)), 2)):
            (start, end), radii = balls.centers[pair], balls.radii[pair]
            along, sign = end - start, np.sign(balls.masses[pair[0]])
            line = start + np.linspace(0, 1, LINE_SAMPLES)[:, None] * along
            profile = sign * self.first_image[balls.evidence.patches.nearest(line)]
            near = np.linalg.norm(along) < radii.sum() + BRIDGED
            if near and sign * balls.masses[pair[1]] > 0 and profile.min() >= DIP * profile[[0, -1]].min():
                feet = start + np.clip((points - start) @ along / (along @ along), 0, 1)[:, None] * along
                inside = expit((radii.min() - np.linalg.norm(points - feet, axis=1)) / DRAWN_EDGE)
                yield sign * heights[pair].min() * inside


def pursue(evidence: Evidence, first_image: Array, sign: int, needed: float) -> Pursuit:
    """`first_image` is the linear solve, on the patches. A `sign` other than 0 is that of all objects."""
    balls, needs = _pruned(_fitted(Balls(evidence, _seeds(evidence, first_image, sign))), needed)
    for _ in range(MOST_BALLS):
        more = _with_another(balls, sign)
        if more is None or balls.cost - more.cost < needed or len(balls) == MOST_BALLS:
            break
        balls, needs = _pruned(more, needed)
    return Pursuit(balls, needs, more, needed, first_image)


def _seeds(evidence: Evidence, image: Array, sign: int) -> Array:
    patches = evidence.patches
    floor = SEED_SHARE * np.abs(image).max()
    rows = []
    for basin in (
        h for s in ([sign] if sign else [1, -1]) for h in basins(image, s, patches.edges, floor, SEED_MERGE)
    ):
        masses = basin.nodes * image * patches.volumes
        dimension = patches.centers.shape[1]
        radius = (masses.sum() / basin.peak / ball_volumes(np.array(1.0), dimension)) ** (1 / dimension)
        rows.append([masses.sum(), *masses @ patches.centers / masses.sum(), np.log(np.clip(radius, *RADII))])
    seeds = np.reshape(rows, (-1, patches.centers.shape[1] + 2))
    seeds = seeds[np.argsort(-np.abs(seeds[:, 0]))][:MOST_BALLS]
    return seeds[np.abs(seeds[:, 0]) >= SEED_SHARE * np.abs(seeds[:, 0]).max(initial=0)]


def _fitted(balls: Balls) -> Balls:
    for _ in range(STEPS if len(balls) else 0):
        before, balls = balls, balls.stepped()
        if abs(before.cost - balls.cost) < SETTLED:
            break
    return balls


def _needs(balls: Balls) -> Array:
    """If the others may change in any way, but this one only in its mass."""
    width = balls.rows.shape[1]
    needs = np.zeros(len(balls))
    for ball, mass in enumerate(balls.masses):
        others = np.arange(balls.rows.size) // width != ball
        response, shared = balls.jacobian[ball * width], balls.hessian[others, ball * width]
        absorbed = shared @ np.linalg.solve(balls.hessian[np.ix_(others, others)], shared)
        needs[ball] = mass**2 * (response @ response - absorbed)
    return needs


def _pruned(balls: Balls, needed: float) -> tuple[Balls, Array]:
    """A ball's own error caps its need, so one that falls short is tested by a fit without it."""
    needs = _needs(balls)
    for ball in np.argsort(needs):
        if needs[ball] < CLEAR * needed:
            fewer = _fitted(Balls(balls.evidence, np.delete(balls.rows, ball, axis=0)))
            needs[ball] = fewer.cost - balls.cost
            if needs[ball] < needed:
                return _pruned(fewer, needed)
    return balls, needs


def _with_another(balls: Balls, sign: int) -> Balls | None:
    """A matched filter finds the best place for what changing the present balls cannot explain."""
    patches = balls.evidence.patches
    overlaps, precisions = balls.newcomers
    masses = overlaps / (precisions + LARGEST_MASS**-2)
    allowed = (sign * masses >= 0) & (patches.depths > min(LEAST_DEPTH, patches.depths.max() / 2))
    gains = overlaps * masses * allowed
    best = gains.argmax()
    if gains[best] < NEEDED / 3:
        return None
    newcomer = [masses[best], *patches.centers[best], np.log(NEW_RADIUS)]
    return _fitted(Balls(balls.evidence, np.vstack([balls.rows, newcomer])))
