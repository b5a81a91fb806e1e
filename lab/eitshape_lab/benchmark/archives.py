"""The public data sets that are ready sets of a grid, as their folders are laid out."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, located
from eitshape.io.descriptions.labels import phantom_of_labels
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape_lab.benchmark import kit4, ktc
from eitshape_lab.benchmark.known import LoadedScene, SceneEntry, phantom_of_shapes
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.setups.loading import load_setup


def ktc_files(folder: Path) -> dict[int, list[tuple[Path, Path, Path]]]:
    """Data, reference and truth for each level. Outside a folder such as level3, a target serves all."""
    files = sorted(folder.rglob("*.mat"))

    def level(path: Path) -> int | None:
        found = re.search(r"level[_ ]?([1-7])\b", path.relative_to(folder).as_posix(), re.IGNORECASE)
        return int(found[1]) if found else None

    targets: dict[int, list[tuple[Path, Path, Path]]] = {}
    for data in files:
        if number := re.fullmatch(r"data(\d+)", data.stem):
            names = (f"true{number[1]}", f"{number[1]}_true")
            truths = [path for path in files if path.stem in names and level(path) == level(data)]
            references = [place / "ref.mat" for place in data.parents if place / "ref.mat" in files]
            if len(truths) != 1 or not references:
                raise InputError(
                    f"{data} needs a ref.mat beside or above it, and one {names[0]}.mat or {names[1]}.mat"
                )
            for own in [only] if (only := level(data)) else ktc.LEVELS:
                targets.setdefault(own, []).append((data, references[0], truths[0]))
    if not targets:
        raise InputError(f"{folder} holds no data1.mat, data2.mat, …; name the folder of KTC2023")
    return targets


def ktc_scenes(folder: Path) -> Iterator[SceneEntry]:
    """Lists each target of KTC2023 at each of its levels."""
    for level, targets in sorted(ktc_files(folder).items()):
        for files in targets:
            parameters = {"case": files[0].stem, "level": level}
            target = files[0].relative_to(folder).with_suffix("").as_posix()
            load = partial(_read_ktc, *files, level)
            yield SceneEntry(parameters, load, "ktc2023", {"setup": "ktc2023"}, target=target)


def _read_ktc(data: Path, reference: Path, truth: Path, level: int) -> LoadedScene:
    setup = load_setup("ktc2023")
    frames = ktc.at_level(setup, _grid(data, setup), level), _grid(reference, setup)
    labels = read_array(Source(truth), usual=["truth"])
    with located(truth):
        return LoadedScene(setup, frames, phantom_of_labels(labels), "outlines")


def kit4_scenes(folder: Path) -> Iterator[SceneEntry]:
    """Lists the cases of KIT4 whose objects are known."""
    for name in ("1_0", *kit4.CASES):
        if not (folder / f"datamat_{name}.mat").is_file():
            raise InputError(f"{folder} holds no datamat_{name}.mat")
    for name in kit4.CASES:
        yield SceneEntry({"case": name}, partial(_read_kit4, folder, name), "kit4", {"setup": "kit4"})


def _read_kit4(folder: Path, name: str) -> LoadedScene:
    setup = load_setup("kit4")
    frame, reference = (_grid(folder / f"datamat_{case}.mat", setup) for case in (name, "1_0"))
    return LoadedScene(setup, (frame, reference), phantom_of_shapes(kit4.pictured_shapes(name)), "outlines")


def _grid(path: Path, setup: Setup) -> Array:
    return read_array(Source(path), usual=setup.variables).T.ravel()
