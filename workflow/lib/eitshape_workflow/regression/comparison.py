"""Compares a run with its reference, and says what has changed since that was accepted."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from eitshape.errors import InputError
from eitshape.io.results.exports import read_table
from eitshape_workflow.regression.pictures import figure_difference, plotted_numbers
from eitshape_workflow.regression.reference import Run
from eitshape_workflow.regression.tables import table_differences

MOST_NAMED = 6  # files or settings in one sentence


def compare(run: Run) -> str:
    """Returns a sentence if the run matches, and raises an error that lists the differences if not."""
    for picture in Path(run.differences).glob("*.png"):
        picture.unlink()
    found, expected, manifest = run.compared_files(), run.stored_files(), run.stored_manifest()
    if not expected:
        raise InputError(
            f"there is no reference in {run.reference} yet; look at the run, then run `{run.accept_command}`"
        )
    skipped = [] if manifest else _redone_since(found, expected)
    problems = [f"{name} is only in the reference" for name in sorted(expected.keys() - found.keys())]
    if manifest:
        problems += [f"{name} is only in the run" for name in sorted(found.keys() - expected.keys())]
    for name in sorted(found.keys() & expected.keys() - set(skipped), key=lambda name: (name.suffix, name)):
        if name.suffix == ".csv":
            lines = table_differences(read_table(found[name]), read_table(expected[name]), not manifest)
            problems += [f"{name}: {line}" for line in lines]
        elif line := figure_difference(found[name], expected[name], Path(run.differences, _flat(name))):
            problems.append(f"{name}: {line}")
    if problems:
        causes = list(_causes(run.manifest(), manifest)) if manifest else []
        heading = f"the run differs from {run.reference}:"
        advice = f"If you mean this, run: {run.accept_command}"
        raise InputError("\n".join([heading, *(f"  {line}" for line in problems), *causes, advice]))
    if skipped:
        return (
            f"The run matches {run.reference}. An earlier release accepted that, so {len(skipped)} files "
            f"that follow from the tables were not compared. To include them, run: {run.accept_command}"
        )
    return f"The run matches {run.reference}"


def _redone_since(found: Mapping[Path, Path], expected: Mapping[Path, Path]) -> list[Path]:
    """The files of an old reference that we now draw or word in another way, from the same tables."""
    both = found.keys() & expected.keys()
    figures = [name for name in both if name.suffix == ".png" and plotted_numbers(found[name]) is not None]
    return figures + [name for name in both if name == Path("tables/checks.csv")]


def _flat(name: Path) -> str:
    return "-".join(name.parts[1:])


def _causes(now: Mapping[str, Any], then: Mapping[str, Any]) -> Iterator[str]:
    config = _flattened(json.loads(json.dumps(now["config"])))
    versions = [dict(line.split("==") for line in manifest["versions"]) for manifest in (now, then)]
    differing = {
        "The config differs in": _differing(config, _flattened(then["config"])),
        "These versions differ:": [
            f"{name} {versions[1].get(name)} → {versions[0].get(name)}" for name in _differing(*versions)
        ],
        "These files differ from those of the accepted run:": [
            name for name in _differing(now["digests"], then["digests"]) if name in now["digests"]
        ],
    }
    for words, names in differing.items():
        if names:
            more = f", and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
            yield f"{words} {', '.join(names[:MOST_NAMED])}{more}."
    if not any(differing.values()):
        yield "The config, the versions and the code are those of the accepted run."


def _differing(now: Mapping[str, Any], then: Mapping[str, Any]) -> list[str]:
    """A user's files come before ours."""
    names = [name for name in {*now, *then} if now.get(name) != then.get(name)]
    return sorted(names, key=lambda name: (name.startswith("<"), name))


def _flattened(config: Mapping[str, Any]) -> dict[str, Any]:
    """With keys such as grid.alpha."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        flat |= (
            {f"{key}.{inner}": value[inner] for inner in value} if isinstance(value, dict) else {key: value}
        )
    return flat
