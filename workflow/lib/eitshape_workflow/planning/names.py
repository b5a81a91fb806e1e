"""File names that are safe whatever a user has called things."""

import re
import unicodedata

from eitshape.forward.noise import seed_from
from eitshape_workflow.axes import JOB
from eitshape_workflow.rows import Row, identity_of

PART = "-part"  # before the number of each further job of one shape and solver


def slug(name: str, *identity: object) -> str:
    """Plain letters from the name; the digest keeps apart what they would confuse."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^A-Za-z0-9_]+", "-", letters).strip("-")[:40] or "x"
    return plain if plain == name and not identity else f"{plain}-{seed_from(name, *identity):016x}"[:-6]


def job_name(job: Row, rule: str = "", stage: str = "") -> str:
    """`rule` is the label of a user's rule for α, if it has one. `stage` is tune, test or none."""
    words = f"{job['shape']}-m{job['m']}-{job['method']}"
    return slug(words, *identity_of(job, JOB), *filter(None, [rule, stage]))


def without_part(job: str) -> str:
    """Returns the name of the first job of the same shape and solver."""
    return re.sub(rf"{PART}\d+$", "", job)
