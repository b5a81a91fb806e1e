"""eitshape init"""

import shlex
import sys
from argparse import Namespace

from eitshape import stages


def run(options: Namespace) -> None:
    if warning := stages.write_study(options.folder):
        print(f"warning: {warning}", file=sys.stderr)
    print(f"The workflow is ready. Next: cd {shlex.quote(str(options.folder))} && snakemake --cores all")
