"""eitshape reconstruct"""

from argparse import Namespace
from dataclasses import fields

from eitshape.measurement.request import Request
from eitshape.measurement.run import reconstruct_files

NOT_RELIABLE = 3  # the exit status under --strict


def run(options: Namespace) -> int:
    request = Request(**{item.name: getattr(options, item.name) for item in fields(Request)})
    reliable = reconstruct_files(request)
    return NOT_RELIABLE if request.strict and not reliable else 0
