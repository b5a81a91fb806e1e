"""The size of the page, and the form in which its data travel."""

import base64
import gzip
import json
from typing import Any

PAGE_BYTES = 24_500_000  # many mail servers take 25 MB
ROWS_BYTES = 15_000_000  # of that, for the rows and their images. Plotly takes 5 MB
GZIP_EFFORT = 4  # of 9


def as_text(content: bytes) -> str:
    return base64.b64encode(content).decode()


def compressed(values: Any) -> str:
    """Returns JSON in the form that `unpack` in assets/data.js reads."""
    text = json.dumps(values, separators=(",", ":"), allow_nan=False)
    return as_text(gzip.compress(text.encode(), GZIP_EFFORT, mtime=0))
