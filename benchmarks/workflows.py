"""Whole workflows, now and at the first release, in one run: ./run python benchmarks/workflows.py"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from cases import seconds
from eitshape.study.template import copy_workflow

RELEASE = "7150311"
RUNS = {"The default workflow": [], "config/sweep.yaml": ["--configfile", "config/sweep.yaml"]}


def timed(folder: Path, arguments: list[str], package: str) -> float:
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    variables = os.environ | {"PYTHONPATH": package}
    return seconds(
        lambda: subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
    )


if __name__ == "__main__":
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=Path(__file__).parents[1])
    for name, arguments in RUNS.items():
        with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as new:
            subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
            subprocess.run([sys.executable, "-m", "compileall", "-q", f"{old}/src"], check=True)
            copy_workflow(Path(new))
            before, now = timed(Path(old), arguments, f"{old}/src"), timed(Path(new), arguments, "")
        print(f"| {name} | {now:.0f} s: {before / now:.2f} times as fast as at {RELEASE} |", flush=True)
