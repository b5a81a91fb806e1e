"""The `Job` that study folders of the first release import. They name their files by its fields."""

from dataclasses import fields, make_dataclass

from eitshape.study import sweep

_FIELDS = [(field.name, field.type) for field in fields(sweep.Job) if field.name != "domain"]
Job = make_dataclass("Job", _FIELDS, namespace={"domain": "disk"}, frozen=True)
