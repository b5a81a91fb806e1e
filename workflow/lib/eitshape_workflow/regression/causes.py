"""What differs between a run and its reference in the config, the code and the versions."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from eitshape_workflow import ROOT
from eitshape_workflow.planning.config import load_schema
from eitshape_workflow.staleness.names import is_our_name

MOST_NAMED = 6  # files or settings in one sentence
Changes = dict[str, tuple[Any, Any]]  # from a name to its accepted and its present value, or None


@dataclass(frozen=True)
class Causes:
    settings: Changes
    versions: Changes
    files: Changes  # the user's come first

    @classmethod
    def between(cls, now: Mapping[str, Any], then: Mapping[str, Any]) -> "Causes":
        """Compares two manifests. A key that the accepted config lacks is taken to have had its default."""
        config, old_config = (
            _flatten_keys(json.loads(json.dumps(now["config"]))),
            _flatten_keys(then["config"]),
        )
        defaults = {key: value for key, value in _defaults().items() if config.get(key) == value}
        versions, old_versions = (dict(line.split("==") for line in each["versions"]) for each in (now, then))
        files = _changes(now["digests"], then["digests"])
        return cls(
            _changes(config, defaults | old_config),
            _changes(versions, old_versions),
            {name: files[name] for name in sorted(files, key=lambda name: (is_our_name(name), name))},
        )

    @property
    def renames(self) -> bool:
        """Whether the config differs in a key that only figures and LaTeX show, such as `names`."""
        return any(
            key.partition(".")[0] in ("names", "figures", "tables", "numbers") for key in self.settings
        )

    @property
    def may_ask_for_more(self) -> bool:
        """Whether the config differs in a way that can add rows or files, as another path cannot."""
        return any(
            key.partition(".")[0] not in ("names", "depends")
            and not all(isinstance(value, str) for value in values)
            for key, values in self.settings.items()
        )

    def sentences(self) -> list[str]:
        named = {
            "The config differs in": list(self.settings),
            "These versions differ:": [
                f"{name} {then} → {now}" for name, (then, now) in self.versions.items()
            ],
            "These files differ from those of the accepted run:": list(self.files),
        }
        lines = []
        for words, names in named.items():
            if names:
                more = f", and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
                lines.append(f"{words} {', '.join(names[:MOST_NAMED])}{more}.")
        return lines or ["The config, the versions and the code are those of the accepted run."]


def _changes(now: Mapping[str, Any], then: Mapping[str, Any]) -> Changes:
    return {
        name: (then.get(name), now.get(name))
        for name in sorted({*now, *then})
        if now.get(name) != then.get(name)
    }


def _flatten_keys(config: Mapping[str, Any]) -> dict[str, Any]:
    """Returns a config with keys such as grid.alpha."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        flat |= (
            {f"{key}.{inner}": value[inner] for inner in value} if isinstance(value, dict) else {key: value}
        )
    return flat


def _defaults() -> dict[str, Any]:
    defaults: dict[str, Any] = {}
    for key, part in load_schema(ROOT)["properties"].items():
        inner = {f"{key}.{name}": entry for name, entry in part.get("properties", {}).items()}
        defaults |= {
            name: entry["default"] for name, entry in {key: part, **inner}.items() if "default" in entry
        }
    return defaults
