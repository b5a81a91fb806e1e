"""What a run was made with."""

from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from eitshape.io.atomic import atomic_file


def record_provenance(
    config: Mapping[str, Any], versions: Sequence[str], config_file: str, versions_file: str
) -> None:
    with atomic_file(config_file) as draft:
        draft.write_text(yaml.safe_dump(config, sort_keys=False, allow_unicode=True), encoding="utf-8")
    with atomic_file(versions_file) as draft:
        draft.write_text("\n".join(versions) + "\n")
