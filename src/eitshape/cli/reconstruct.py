"""eitshape reconstruct"""

from argparse import Namespace
from dataclasses import fields

from eitshape.measurement.request import Request
from eitshape.measurement.run import reconstruct_files


def run(options: Namespace) -> None:
    reconstruct_files(Request(**{item.name: getattr(options, item.name) for item in fields(Request)}))
