"""The paper's part of each released interface. lab/tests/released/ has the part with electrodes."""

import hashlib
import json
import pickle
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest

import eitshape
from eitshape import lab
from eitshape.cli.main import main
from eitshape_workflow.planning.config import load_config
from eitshape_workflow.planning.plan import Plan
from eitshape_workflow.rows import row_name, rows_in
from support import (
    COMMAND,
    RELEASES,
    ROOT,
    assert_opens_whole,
    call,
    released_files,
    run_released,
    run_released_page,
)

SIGNATURES = """
import inspect, json, eitshape
found = {}
for name in eitshape.__all__:
    item = getattr(eitshape, name)
    members = inspect.getmembers(item, callable) if inspect.isclass(item) else [("", item)]
    for key, function in members:
        if not key.startswith("_") and name != "InputError":
            parameters = inspect.signature(function).parameters.values()
            found[f"{name}.{key}"] = [(p.name, p.kind.name, p.default is p.empty) for p in parameters]
print(json.dumps(found))
"""
PLANNED = Path(__file__).with_name("planned.json")
OBJECT_KEYS = {"kind", "center", "area", "outline", "holes", "kappa", "conductivity"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/sweeps.md", "docs/own-methods.md"])
def test_the_released_examples_run(release, page, tmp_path):
    run_released_page(release / page, ROOT / page, tmp_path)


def test_every_released_function_takes_its_arguments_in_their_places(release):
    before = json.loads(run_released(release, SIGNATURES))
    today = json.loads(call(sys.executable, "-c", SIGNATURES))
    assert "Reconstructor.reconstruct" in before
    for name, parameters in before.items():
        for place, (key, kind, required) in enumerate(parameters):
            [(now, (_, new_kind, new_required))] = [
                item for item in enumerate(today[name]) if item[1][0] == key
            ]
            assert kind == "KEYWORD_ONLY" or (now, new_kind) == (place, kind), (name, key)
            assert required or not new_required, (name, key)


def test_every_released_config_plans_the_rows_that_it_did(release):
    """planned.json has what each release's own planner gave: the count of rows, and their names' digest."""
    for name, expected in json.loads(PLANNED.read_text())[release.name].items():
        if "benchmark:" not in (release / "config" / name).read_text() or lab.folder():
            with chdir(release):
                tasks = Plan(load_config(release, [Path("config", name)], {})).jobs.values()
            # The objects of the paper's Figure 3 have rows that the first three releases lacked.
            if name == "paper.yaml" and release.name in RELEASES[:3]:
                tasks = [task for task in tasks if task["job"]["shape"] not in ("square", "L")]
            rows = sorted(row_name(row) for task in tasks for row in rows_in(task))
            assert [len(rows), hashlib.sha256("".join(rows).encode()).hexdigest()[:16]] == expected, name


def test_a_pickled_result_and_the_modules_that_have_moved_still_load():
    from eitshape.errors import InputError

    result = eitshape.Reconstructor.for_disk(4, 0.3).reconstruct(eitshape.simulate("disk", 4))
    as_released = pickle.dumps(result, protocol=0).replace(b"eitshape.api.result", b"eitshape.result")
    assert pickle.loads(as_released).objects == result.objects and InputError is eitshape.InputError


def test_every_argument_and_attribute_for_v():
    main(["simulate", "disk", "--m", "8", "--noise", "1%", "-o", "V.npy"])
    for degree, penalty in enumerate(["depth", "h1", "tapered"]):
        solver = eitshape.Reconstructor.for_disk(8, 0.1, degree=degree, penalty=penalty, length=0.1)
        assert solver.reconstruct(np.load("V.npy")).kappa.max() > 0.1
    solver, words = eitshape.Reconstructor.for_disk(m=8, h=0.1, penalty="l2"), []
    methods = ["direct", "bounded", "refined", "iterative", "unsquared"]
    for method, alpha in zip(methods, ["gcv", "auto", "discrepancy", "paper", 1e-4]):
        result = solver.reconstruct(
            data=np.load("V.npy"),
            reference=None,
            alpha=alpha,
            noise=0.01,
            method=method,
            sign="both",
            progress=words.append,
        )
        assert isinstance(result, eitshape.Result)
        assert result.kappa.shape == (1, len(result.cells))
        assert (result.labels.shape, result.points.shape[1]) == ((1, 256, 256), 2)
        assert result.alpha.shape == result.misfit.shape == result.iterations.shape == (1,)
        assert result.objects[0][0].keys() >= OBJECT_KEYS
        assert (len(result.notes), result.warnings) == (method == "refined", [])
    assert words
    assert issubclass(eitshape.InputError, ValueError)


def test_what_a_release_stored_opens_whole(release):
    assert main(["simulate", "loop", "--m", "8", "-o", "V.npy"]) == 0
    np.save("V.npy", [np.load("V.npy"), -np.load("V.npy")])
    run_released(release, COMMAND, *["reconstruct", "V.npy", "--h", "0.08", "-o", "old"])
    assert_opens_whole(Path("old/V"))


@pytest.mark.parametrize(
    ("shape", "solver"), [("disk", "for_disk(8, 0.2, degree=2)"), ("ball", "for_ball(8, 0.3)")]
)
def test_higher_degrees_and_the_ball_open_whole(tmp_path, shape, solver):
    program = (
        f"from eitshape import *; Reconstructor.{solver}.reconstruct(simulate({shape!r}, 8)).save('old')"
    )
    run_released(released_files("3a9612b", tmp_path), program)
    assert_opens_whole(Path("old"))
