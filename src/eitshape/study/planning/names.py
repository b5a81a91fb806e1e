"""File names that are safe whatever a user has called things."""

import re
import unicodedata

from eitshape.forward.noise import seed_from


def slug(name: str, *identity: object) -> str:
    """Plain letters from the name; the digest keeps apart what they would confuse."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^A-Za-z0-9_]+", "-", letters).strip("-")[:40] or "x"
    return plain if plain == name and not identity else f"{plain}-{seed_from(name, *identity):016x}"[:-6]
