"""The one reader of YAML. Nothing in a file is evaluated."""

from pathlib import Path
from typing import Any

import yaml

from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_YAML_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES
from eitshape.io.text import read_text


class _Loader(yaml.SafeLoader):
    """Leaves scalars as text for `values` to read: YAML 1.1 makes 010 eight, `no` false and 1e-5 a string."""

    yaml_implicit_resolvers = {
        first: [pair for pair in pairs if pair[0].endswith((":null", ":merge"))]
        for first, pairs in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


def read_yaml(path: Path) -> Any:
    text = read_text(path, MAX_YAML_BYTES).replace("\xa0", " ")
    try:
        _check_size(text)
        root = yaml.compose(text, _Loader)
        if root is None:
            raise InputError("the file holds no settings")
        _check_keys(root)
        return _Loader("").construct_document(root)
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:
        if isinstance(error, InputError):
            raise
        mark = getattr(error, "problem_mark", None)
        cause = (
            "a tab; indent with spaces" if "'\\t'" in str(error) else getattr(error, "problem", "a bad value")
        )
        raise InputError(
            f"this is not valid YAML{f' at line {mark.line + 1}' if mark else ''}: {cause}"
        ) from None


def _check_size(text: str) -> None:
    """Count values and depth as they will be once aliases are expanded, without expanding them."""
    anchors: dict[str | None, tuple[int, int]] = {}
    open_nodes: list[list[Any]] = [[None, 0, 0]]  # anchor, values, depth
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append([event.anchor, 1, 0])
            anchor, values, depth = None, 0, 0
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, values, depth = open_nodes.pop()
            depth += 1
        elif isinstance(event, yaml.AliasEvent):
            anchor, (values, depth) = None, anchors.get(event.anchor, (0, 0))
            if any(node[0] == event.anchor for node in open_nodes):
                raise InputError(f"the alias *{event.anchor} contains itself")
        else:
            anchor, values, depth = getattr(event, "anchor", None), 1, 0
        anchors[anchor] = (values, depth)
        open_nodes[-1][1:] = open_nodes[-1][1] + values, max(open_nodes[-1][2], depth)
        if len(open_nodes) + depth > MAX_YAML_DEPTH + 1:
            raise InputError(f"the YAML is nested more than {MAX_YAML_DEPTH} deep")
        if open_nodes[-1][1] > MAX_YAML_VALUES:
            raise InputError(f"the YAML expands to more than {MAX_YAML_VALUES:,} values")


def _check_keys(node: yaml.Node) -> None:
    if isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            if str(key.value) in seen:
                raise InputError(
                    f"the key {key.value!r} occurs twice, at line {key.start_mark.line + 1}; keep one"
                )
            seen.add(str(key.value))
            _check_keys(value)
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _check_keys(item)
