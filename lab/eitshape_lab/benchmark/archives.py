"""The public data sets that the benchmark scores, as their folders are laid out."""

import re
from collections.abc import Iterator
from pathlib import Path

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.shapes.shape import labels_of
from eitshape_lab.benchmark import kit4, ktc
from eitshape_lab.benchmark.contest import Case
from eitshape_lab.electrodes.setup import Setup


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


def ktc_cases(folder: Path, setup: Setup, level: int) -> Iterator[Case]:
    for data, reference, truth in ktc_files(folder)[level]:
        frame = ktc.at_level(setup, _grid(data, setup), level)
        yield Case(
            "KTC2023",
            data.stem,
            level,
            frame,
            _grid(reference, setup),
            read_array(Source(truth), usual=["truth"]),
        )


def kit4_cases(folder: Path, setup: Setup) -> Iterator[Case]:
    reference = _grid(folder / "datamat_1_0.mat", setup)
    for name in kit4.CASES:
        frame = _grid(folder / f"datamat_{name}.mat", setup)
        yield Case("KIT4", name, 1, frame, reference, labels_of(kit4.pictured_shapes(name)))


def _grid(path: Path, setup: Setup) -> Array:
    return read_array(Source(path), usual=setup.variables).T.ravel()
