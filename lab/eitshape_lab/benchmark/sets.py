"""The shapes of a config that bring their own data: a measured scene, or one of the ready sets."""

from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from eitshape.common.errors import InputError
from eitshape.io.values import Section, whole
from eitshape_lab.benchmark.archives import kit4_scenes, ktc_scenes
from eitshape_lab.benchmark.known import SceneEntry
from eitshape_lab.benchmark.laboratory import laboratory_scene
from eitshape_lab.benchmark.measured import all_measured_scenes, described_scene
from eitshape_lab.benchmark.mismatches import quiet_scenes, scenes_of_each_kind
from eitshape_lab.benchmark.rigs import Trial
from eitshape_lab.benchmark.unusual import unusual_scenes

MOST_SEEDS = 10_000


def _seeds(count: object) -> range:
    if not 1 <= whole(count) <= MOST_SEEDS:
        raise InputError(f"give a number of seeds from 1 to {MOST_SEEDS:,}")
    return range(whole(count))


# Each takes the folder of a measured set, or the number of seeds of a simulated one.
SETS: dict[str, Callable[[Any], Iterable[SceneEntry]]] = {
    "ktc2023": lambda folder: ktc_scenes(Path(str(folder))),
    "kit4": lambda folder: kit4_scenes(Path(str(folder))),
    "measured": lambda folder: all_measured_scenes(Path(str(folder))),
    "scenes": lambda count: map(laboratory_scene, _seeds(count)),
    "rigs": lambda count: (Trial.drawn(seed).listed() for seed in _seeds(count)),
    "kinds": lambda count: chain.from_iterable(
        [*scenes_of_each_kind(seed), *quiet_scenes(seed)] for seed in _seeds(count)
    ),
    "unusual": lambda count: chain.from_iterable(map(unusual_scenes, _seeds(count))),
}


def listed_scenes(description: Mapping[str, Any]) -> list[SceneEntry]:
    """Lists the scenes of a shape such as {kit4: FOLDER}, or the one of {data: …, truth: …}."""
    if "data" in map(str.casefold, map(str, description)):
        return [described_scene(description)]
    section = Section(description, SETS)
    names = [name for name in SETS if name in section]
    if len(names) != 1:
        raise InputError("give one ready set, with its folder or its number of seeds")
    return section.get(names[0], lambda given: list(SETS[names[0]](given)))
