"""Whatever has happened to a study, a run that succeeds leaves what a run from nothing leaves.

A state machine edits, breaks, interrupts, kills, deletes, copies and moves, and runs two configs by turns.
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from eitshape_workflow.study_folder import write_study
from studies import is_verified, run_study
from support import rules_in, snakemake

METHOD = """
import os, signal, subprocess
import numpy as np
import helper

def blob():
    return {"inclusions": [{"shape": "disk", "radius": float(np.loadtxt("radius.txt")), "conductivity": 2}]}

def mine(data, solver):
    gain = float(np.loadtxt("gain.txt")) * float(subprocess.check_output(["cat", "hidden.txt"]))
    trouble = os.environ.get("TROUBLE")
    if trouble == "failure":
        raise OSError("the licence server is down")
    if trouble == "edit":
        subprocess.run("echo 0.7 > gain.txt", shell=True)
    if trouble in ("SIGINT", "SIGKILL"):
        os.kill(0 if "WHOLE_RUN" in os.environ else os.getpid(), getattr(signal, trouble))
        raise KeyboardInterrupt
    return SCALE * helper.BY * gain * (data.ravel() @ solver.sensitivity) / solver.volumes
"""
GRID = "python: m.py\ndepends: [hidden.txt]\nshapes: {egg: egg.yaml}\ngrid: {m: 4, h: 0.4, objects: false, "
EGG = "inclusions: [{shape: disk, center: [0.3, 0.1], radius: 0.4, conductivity: 3}]"
# The versions of each file, of which the first is there at the start. They keep its size where they can.
VERSIONS = {
    "m.py": [
        METHOD + "SCALE = 1",
        METHOD + "SCALE = 2",
        METHOD + "SCALE = 3\nimport nmupy",
        METHOD + "SCAEL = 1",
    ],
    "helper.py": ["BY = 1", "BY = 3"],
    "gain.txt": ["0.5", "0.9"],
    "hidden.txt": ["1", "2"],
    "radius.txt": ["0.3", "0.5"],
    "egg.yaml": [EGG, EGG.replace("0.4", "0.2")],
    "a.yaml": [
        GRID + f"shapes: egg, method: {names}}}" for names in ("[mine, direct]", "mine", "mine, seeds: 2")
    ],
    "b.yaml": [GRID + f"shapes: [egg, blob], method: mine, noise: {noise}}}" for noise in (0.02, 0.03)],
}
OWN_RULE = """
rule own:
    input: "helper.py", "results/a/tables/metrics.csv"
    output: "results/a/tables/own.txt"
    shell: "cat {input} > {output}"
"""
EDITS = [(name, text) for name, texts in VERSIONS.items() for text in texts]
CONFIGS = st.sampled_from(["a.yaml", "b.yaml"])
_from_nothing = {}


def results_of(folder, config):
    """Returns the rows of a run, and the names of its intermediate files and tables."""
    run = folder / "results" / Path(config).stem
    files = {path.name for kind in ("reconstructions", "metrics") for path in (run / kind).iterdir()}
    files |= {path.name for path in run.glob("tables/comparison.csv")}
    return pd.read_csv(run / "tables/metrics.csv").to_csv(float_format="%.9g"), files


def from_nothing(folder, config):
    """Returns the results of the study's present files in an empty folder, or None if that run fails."""
    sources = {
        name: (folder / name).read_text() for name in VERSIONS if name not in {"a.yaml", "b.yaml"} - {config}
    }
    key = tuple(sources.items())
    if key not in _from_nothing:
        with tempfile.TemporaryDirectory() as name:
            for file, text in sources.items():
                Path(name, file).write_text(text)
            _from_nothing[key] = results_of(Path(name), config) if run_study(name, config)[0] else None
    return _from_nothing[key]


class Study(RuleBasedStateMachine):
    start = None  # a finished study, from which every history begins

    def __init__(self):
        super().__init__()
        self.has_lost_files = False
        self.home = Path(tempfile.mkdtemp())
        self.folder = shutil.copytree(self.start, self.home / "0")

    @classmethod
    def prepare(cls, folder):
        write_study(folder)
        for name, texts in VERSIONS.items():
            (folder / name).write_text(texts[0])
        cls.start = folder
        assert cls.run_jobs(folder, "a.yaml")[0] and cls.run_jobs(folder, "b.yaml")[0]

    run_jobs = staticmethod(run_study)

    @rule(edit=st.sampled_from(EDITS), keeps_time=st.booleans())
    def edit(self, edit, keeps_time):
        path = self.folder / edit[0]
        before = path.stat()
        path.write_text(edit[1])
        if keeps_time:
            os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    @rule(config=CONFIGS)
    def run(self, config):
        expected = from_nothing(self.folder, config)
        if is_verified(self.folder, config):  # the check alone never vouches for a wrong result
            assert results_of(self.folder, config)[0] == expected[0]
        passed, _ = self.run_jobs(self.folder, config)
        assert passed == (expected is not None)
        if passed:
            self.assert_as_from_nothing(config, expected)
            assert self.run_jobs(self.folder, config) == (True, [])

    @rule(
        config=CONFIGS,
        trouble=st.sampled_from(["failure", "edit", "SIGINT", "SIGKILL"]),
        edit=st.sampled_from(EDITS),
    )
    def run_into_trouble(self, config, trouble, edit):
        self.edit(edit, keeps_time=False)
        with patch.dict(os.environ, TROUBLE=trouble):
            passed, _ = self.run_jobs(self.folder, config)
        if passed:
            self.assert_as_from_nothing(config, from_nothing(self.folder, config))

    @rule(config=CONFIGS, job=st.integers(0, 5), edit=st.sampled_from(EDITS))
    def kill_any_job(self, config, job, edit):
        self.edit(edit, keeps_time=False)
        self.run_jobs(self.folder, config, job)

    @rule(place=st.integers(0, 1000), damages=st.booleans())
    def delete(self, place, damages):
        """Deletes a folder or a file among the results and their records, or cuts a file short."""
        paths = [
            path
            for path in sorted((self.folder / "results").rglob("*"))
            if not {"logs", "benchmarks"} & {*path.parts}
        ]
        if not paths:
            return
        path, self.has_lost_files = paths[place % len(paths)], True
        if path.is_dir():
            shutil.rmtree(path)
        elif damages:
            path.write_bytes(path.read_bytes()[:100])
        else:
            path.unlink()

    @rule(order=st.integers(0, 9), keeps_hidden=st.booleans())
    def copy(self, order, keeps_hidden):
        """Goes on in a copy, whose files have their times in any order."""
        ignored = None if keeps_hidden else shutil.ignore_patterns(".snakemake")
        self.folder = shutil.copytree(self.folder, self.next_place(), ignore=ignored)
        files = sorted(self.folder.rglob("*"))
        for age, path in enumerate(random.Random(order).sample(files, len(files))):
            os.utime(path, (1.7e9 - age, 1.7e9 - age))

    @rule()
    def move(self):
        self.folder = self.folder.rename(self.next_place())

    def assert_as_from_nothing(self, config, expected):
        rows, files = results_of(self.folder, config)
        assert rows == expected[0]
        # A file of an earlier config stays if it was edited or has lost its record, as it may be a user's.
        assert files >= expected[1] if self.has_lost_files else files == expected[1]

    def next_place(self):
        return self.home / f"{int(self.folder.name) + 1}"

    def teardown(self):
        try:
            if sys.exc_info()[0] is None:
                self.run("a.yaml")
                self.run("b.yaml")
        finally:
            shutil.rmtree(self.home)


class StudyUnderSnakemake(Study):
    """Here an interrupt or a kill hits Snakemake too, and the next run does what the manual says."""

    @classmethod
    def prepare(cls, folder):
        super().prepare(folder)
        with (folder / "Snakefile").open("a") as file:
            file.write(OWN_RULE)

    def assert_as_from_nothing(self, config, expected):
        super().assert_as_from_nothing(config, expected)
        if config == "a.yaml":
            parts = [
                (self.folder / name).read_text() for name in ("helper.py", "results/a/tables/metrics.csv")
            ]
            assert (self.folder / "results/a/tables/own.txt").read_text() == "".join(parts)

    @staticmethod
    def run_jobs(folder, config, killed_at=None):
        options = ["--configfile", config, "--rerun-incomplete", "--latency-wait", "0"]
        if list(folder.glob(".snakemake/locks/*")):
            snakemake(folder, "--unlock")
        command = [sys.executable, "-m", "snakemake", "--cores", "2", *options]
        variables, lines = os.environ | {"WHOLE_RUN": "1"}, []
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        with subprocess.Popen(command, cwd=folder, env=variables, start_new_session=True, **pipes) as process:
            for line in process.stdout:
                lines.append(line)
                if len(rules_in("".join(lines))) - 1 == killed_at:
                    os.killpg(process.pid, 9)
                    break
        return process.returncode == 0, rules_in("".join(lines))


def explore(machine, folder, histories, steps, first_seed):
    machine.prepare(folder)
    options = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
    limits = settings(max_examples=histories, stateful_step_count=steps, phases=[Phase.generate], **options)
    run_state_machine_as_test(seed(first_seed)(machine), settings=limits)


def test_a_few_histories(tmp_path):
    explore(Study, tmp_path, histories=3, steps=6, first_seed=0)


@pytest.mark.slow
def test_many_histories(tmp_path):
    explore(Study, tmp_path, histories=15, steps=12, first_seed=1)


@pytest.mark.slow
def test_histories_under_snakemake_itself(tmp_path):
    explore(StudyUnderSnakemake, tmp_path, histories=3, steps=8, first_seed=2)
