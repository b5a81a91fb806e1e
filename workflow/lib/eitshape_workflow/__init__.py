"""What the workflow's rules and scripts need: the config, the plan, users' code, staleness and regression."""

from pathlib import Path

import eitshape

# The folder of the Snakefile. A wheel carries the workflow inside the package; a checkout has it at its root.
_PACKAGED = Path(eitshape.__file__).parent / "template"
ROOT = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[3]
