"""eitshape init"""

import shlex
from argparse import Namespace

from eitshape.study.template import copy_workflow


def run(options: Namespace) -> None:
    copy_workflow(options.folder)
    print(f"The workflow is ready. Next: cd {shlex.quote(str(options.folder))} && snakemake --cores all")
