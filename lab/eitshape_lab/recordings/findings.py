"""What `eitshape inspect` finds in a file."""

from dataclasses import dataclass, field
from typing import Any

SETUP_FILE = "setup.yaml"


@dataclass
class Inspection:
    facts: dict[str, str]
    command: str
    setup: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)  # on the setup
