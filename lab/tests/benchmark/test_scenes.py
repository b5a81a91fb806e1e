import numpy as np

from eitshape import load_setup
from eitshape_lab.benchmark import ktc
from eitshape_lab.benchmark.scenes import random_scene


def test_levels_leave_the_challenges_counts():
    setup = load_setup("ktc2023")
    counts = [np.isfinite(ktc.at_level(setup, np.ones(2356), level)).sum() for level in ktc.LEVELS]
    assert counts == [2356, 1624, 1404, 1200, 1012, 630, 513]


def test_scenes_are_seeded_and_varied():
    scenes = [random_scene(seed) for seed in range(20)]
    items = [item for scene in scenes for item in scene.inclusions]
    assert scenes[3] == random_scene(3)
    assert {len(scene.inclusions) for scene in scenes} == {1, 2, 3, 4}
    assert {item.conductivity > 1 for item in items} == {True, False}
    assert any(item.region.area < 0.8 * item.region.convex_hull.area for item in items)
