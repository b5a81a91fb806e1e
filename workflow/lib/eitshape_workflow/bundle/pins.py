"""The exact versions of the libraries that a run needs."""

from collections.abc import Iterable
from importlib import metadata

from packaging.requirements import Requirement
from packaging.version import Version

from eitshape_workflow.staleness.libraries import normalised


def pins_of(libraries: Iterable[str]) -> list[str]:
    """Returns the lines of a requirements file for eitshape's libraries, these others, and all they need.

    A library from a path or from git gets no line, since no index has it. Its code is packed instead.
    """
    pins: dict[str, str] = {}
    waiting, seen = [(name, "") for name in ("eitshape", *map(normalised, libraries))], set()
    while waiting:
        name, extra = entry = waiting.pop()
        if entry in seen:
            continue
        seen.add(entry)
        try:
            distribution = metadata.distribution(name)
        except metadata.PackageNotFoundError:  # a job has sought it in vain
            continue
        if name != "eitshape" and _is_from_an_index(distribution):
            pins[name] = Version(distribution.version).public
        for needed in map(Requirement, distribution.requires or []):
            if needed.marker is None or needed.marker.evaluate({"extra": extra}):
                waiting += [(normalised(needed.name), each) for each in ("", *needed.extras)]
    return [f"{name}=={version}" for name, version in sorted(pins.items())]


def _is_from_an_index(distribution: metadata.Distribution) -> bool:
    """Tells this by PEP 610. conda's packages name the folder in which they were built, so they count."""
    is_condas = (distribution.read_text("INSTALLER") or "").strip() == "conda"
    return is_condas or distribution.read_text("direct_url.json") is None
