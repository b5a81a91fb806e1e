"""Loads the config, reads its values as the schema types them, and checks it."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from eitshape import lab
from eitshape.api.methods import METHODS, RIVALS
from eitshape.common.errors import InputError, choice, located
from eitshape.forward.noise import NOISE_MODELS
from eitshape.inverse.alpha import FIRST_RULES, RULES
from eitshape.inverse.penalties import PENALTIES
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.values import Section, argument, as_list, flag, number, number_or_name, whole
from eitshape_workflow.axes import FAST_LOADER, SCHEMA
from eitshape_workflow.calls import parameter_lists, shape_parameter_lists
from eitshape_workflow.planning.shapes import is_recorded
from eitshape_workflow.planning.sizes import check_sizes
from eitshape_workflow.user_code import defined_names, function_names

_SCALARS = {"number": number, "integer": whole, "boolean": flag}
_COMPLAINTS = {
    "minimum": "must be at least {}",
    "maximum": "must be at most {}",
    "exclusiveMinimum": "must be above {}",
    "exclusiveMaximum": "must be below {}",
    "multipleOf": "must be even",
    "const": "is not known to this version, which reads {}",
    "pattern": "must be up to 64 letters, digits, spaces and . _ + -, with a letter or digit at each end",
}


def load_schema(folder: Path) -> dict[str, Any]:
    """That of the study folder, whose rules may be older than the package, with the lab's keys."""
    schema = yaml.load((folder / SCHEMA).read_text(encoding="utf-8"), FAST_LOADER)
    if (folder / "lab" / SCHEMA).is_file():
        schema["properties"] |= yaml.load((folder / "lab" / SCHEMA).read_text(encoding="utf-8"), FAST_LOADER)
    return schema


def load_config(
    folder: Path,
    files: Sequence[Path],
    overrides: Mapping[str, Any],
    default: Path | Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Files replace the default, so that a config runs just what it names. Overrides are merged in.

    The default is a file or a config, and otherwise config/paper.yaml in the workflow's `folder`.
    """
    schema = load_schema(folder)
    overrides = dict(overrides)
    # Snakemake itself opens a --configfile, as UTF-8 only. `--config file=…` leaves that to our reader.
    files = [*files, *(Path(str(name)) for name in as_list(overrides.pop("file", [])))]
    merged: dict[str, Any] = {"run": files[-1].stem} if files else {}
    sources: list[Path | Mapping[str, Any]] = [*files] or [default or folder / "config/paper.yaml"]
    for source in sources:
        if isinstance(source, Mapping):
            merged = _merged(merged, source, schema)
            continue
        with located(source):
            merged = _merged(merged, read_yaml(source), schema)
    merged = _merged(merged, overrides, schema)
    if merged.get("run") is None:
        merged["run"] = files[-1].stem if files else "paper"
    if isinstance(merged.get("grid"), Mapping) and merged["grid"].get("shapes") is None:
        raise InputError(
            "grid: the key 'shapes' is missing. A config file inherits nothing from paper.yaml; to change "
            "only some of its keys, leave out the file and give --config 'grid={m: [8, 16]}'"
        )
    with located("python"):
        _allow_functions(schema, merged.get("python"))
    config = _typed(merged, schema)
    if (
        "grid" in config
        and merged["grid"].get("noise") is None
        and any(map(is_recorded, config["shapes"].values()))
    ):
        del config["grid"]["noise"]  # its default is for simulated shapes alone
    if config["run"].casefold() in ("reference", "shared"):
        raise InputError(f"run: results/{config['run']} is taken by the workflow itself; choose another name")
    if not {"grid", "paper", "convergence", *lab.CONFIG_KEYS} & config.keys():
        raise InputError("there is nothing to do; add a `grid`, as in config/sweep.yaml")
    check_sizes(config)
    return config


def _allow_functions(schema: dict[str, Any], file: object) -> None:
    """The functions of the user's file are then among the rules, the penalties and the methods."""
    names = [] if file is None else function_names(str(file))
    defined = defined_names(str(file)) if names else set()
    for name in sorted({*FIRST_RULES, *PENALTIES, "fixed"} & defined):
        raise InputError(f"the function {name} has the name of one of ours; rename it")
    rivals = {name: rival for name, rival in RIVALS.items() if name not in defined}
    for section in (
        schema["properties"][key]["properties"]
        for key in ("grid", "convergence")
        if key in schema["properties"]
    ):
        axes = {
            "alpha": RULES,
            "penalty": PENALTIES,
            "method": METHODS,
            "noise_model": NOISE_MODELS,
        }
        for axis, ours in axes.items():
            if axis in section:
                named = {"enum": list(dict.fromkeys([*ours, *names]))}
                number = {"type": "number", "exclusiveMinimum": 0}
                section[axis]["items"] = {"calls": named, "rivals": rivals} | (
                    {"anyOf": [number, named]} if axis == "alpha" else named
                )
    if "benchmark" in schema["properties"]:
        methods = schema["properties"]["benchmark"]["properties"]["methods"]
        if methods.get("takes_functions"):
            named = {"enum": list(dict.fromkeys([*methods["items"]["enum"], *names]))}
            methods["items"] = {"calls": named, "rivals": rivals} | named


def _merged(base: Any, update: Any, schema: Mapping[str, Any]) -> Any:
    is_root = "$schema" in schema
    if schema.get("type") == "object" and isinstance(base, Mapping) and isinstance(update, Mapping):
        known, merged = schema.get("properties", {}), dict(base)
        for key, value in update.items():
            if is_root and key not in known and key in known["grid"]["properties"]:
                raise InputError(f"the key {key!r} belongs under `grid`, as in grid: {{{key}: …}}")
            if is_root and key not in known and key in lab.CONFIG_KEYS:
                raise InputError(f"{key}: {lab.MISSING}")
            name = choice("key", key, known) if known else key
            with located(name):
                merged[name] = _merged(base.get(name, {}), value, known[name] if known else {})
        return merged
    if is_root:
        raise InputError("a config is a list of `key: value` pairs")
    return update


def _typed(value: Any, schema: Mapping[str, Any]) -> Any:
    if "properties" in schema:
        section, typed = Section(value, schema["properties"]), {}
        for key, part in schema["properties"].items():
            if key in section or key in schema.get("required", []):
                typed[key] = section.get(key, partial(_typed, schema=part))
            elif "default" in part:
                typed[key] = part["default"]
        return typed
    if isinstance(entry := schema.get("additionalProperties"), Mapping):
        if not isinstance(value, Mapping):
            raise InputError("`name: {…}` pairs are needed here, as in curve: {x: noise, value: dice}")
        # A later file takes an entry away by leaving it blank.
        entries = {str(name): given for name, given in value.items() if given is not None}
        return {name: argument(name, given, partial(_typed, schema=entry)) for name, given in entries.items()}
    if schema.get("type") == "array":
        items = [_typed(item, schema["items"]) for item in as_list(value)]
        if not items or {} in items:
            raise InputError("the list is empty; give a value or remove the key")
        return items if any(isinstance(item, dict | list) for item in items) else list(dict.fromkeys(items))
    if not schema:  # its reader checks it
        return value
    if "calls" in schema and isinstance(value, Mapping):
        calls = {_typed(name, schema["calls"]): given for name, given in value.items()}
        return {name: parameter_lists(given, schema["rivals"].get(name)) for name, given in calls.items()}
    if schema.get("type") == ["string", "object"]:  # a shape or currents, with or without parameters
        if not isinstance(value, Mapping):
            return _typed(value, {"type": "string"})
        return {str(name): argument(name, given, shape_parameter_lists) for name, given in value.items()}
    if "oneOf" in schema:
        return _typed(value, schema["oneOf"][isinstance(value, list)])
    if "anyOf" in schema:
        value = number_or_name(value)
        return _typed(value, schema["anyOf"][isinstance(value, str)])
    if "enum" in schema:
        return choice("value", value, schema["enum"])
    if schema["type"] == "string" and not isinstance(value, Mapping | list):
        value = str(value)
    value = _SCALARS.get(schema["type"], lambda same: same)(value)
    for error in jsonschema.Draft202012Validator(schema).iter_errors(value):
        complaint = _COMPLAINTS.get(str(error.validator), "must be of type {}")
        raise InputError(f"{str(value)[:60]} {complaint.format(error.validator_value)}")
    return value
