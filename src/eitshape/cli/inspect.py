"""eitshape inspect"""

from argparse import Namespace

from eitshape import lab


def run(options: Namespace) -> None:
    lab.inspect_command(options.file, options.column, options.output, options.setup)
