"""What several test files share."""

import io
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
import tarfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from eitshape import load_result
from eitshape.forward.continuum import simulate_matrix
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.shapes.scores import dice, true_shapes
from eitshape.shapes.shape import labels_of
from eitshape_workflow.calls import calls_of
from eitshape_workflow.planning.config import load_config
from eitshape_workflow.planning.plan import Plan
from eitshape_workflow.study_folder import write_study

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("EITSHAPE_DATA", ROOT.parent / "shared" / "data"))
RELEASES = ("7150311", "3a9612b", "e911c55", "5ea9ccb")
COMMAND = "import sys; from eitshape.cli.main import main; sys.exit(main())"
REFERENCE = json.loads((ROOT / "tests/reference/values.json").read_text())
ADJACENT = "electrodes: {count: 16, first_angle: 90, direction: clockwise, width: 0.15}\n"


def distance(found, expected):
    return np.linalg.norm(np.subtract(found, expected)) / np.linalg.norm(expected)


def disks(*items):
    """From (complex centre, radius, conductivity)."""
    return Phantom(tuple(Inclusion(circle(center, radius), sigma) for center, radius, sigma in items))


@cache
def matrix_of(shape):
    return simulate_matrix(phantom_from(shape), 32)


def mean_dice(result, phantom):
    truth = labels_of(true_shapes(phantom))
    return np.mean([dice(labels, truth) for labels in result.labels])


def assert_objects(objects, expected, tolerance, radius=1.0):
    """`expected` lists (first letter of the kind, complex centre in radii); nothing else may be found."""
    found = [(item["kind"][0], complex(*item["center"]) / radius) for item in objects]
    assert len(found) == len(expected), found
    for kind, center in expected:
        assert any(kind == own and abs(center - place) < tolerance for own, place in found), (center, found)


def snakemake(folder, *arguments, check=True):
    """Runs the folder's Snakefile, or else ours, in that folder. Returns the exit status and all output."""
    snakefile = [] if Path(folder, "Snakefile").exists() else ["--snakefile", ROOT / "Snakefile"]
    command = [sys.executable, "-m", "snakemake", *snakefile, "--cores", "2"]
    done = subprocess.run(
        [*command, *arguments], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert not check or done.returncode == 0, done.stdout[-4000:]
    return done


def keep_differences(folder):
    """Puts the page of a failed `regression` where CI looks for it."""
    if (folder / "results/differences").exists():
        shutil.copytree(folder / "results/differences", ROOT / "results/differences", dirs_exist_ok=True)


def assert_held_to_every_file(output):
    """`regression` has passed, and has not put any difference down to another version of eitshape."""
    assert "The run matches" in output
    assert "To hold the run to all of its files" not in output, output[-3000:]


def rules_in(output):
    """The rule of each job that Snakemake ran or planned."""
    return re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE)


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def plan_of(files=(), **overrides):
    return Plan(load_config(ROOT, list(map(Path, files)), overrides))


def plan_from(config):
    return Plan(load_config(ROOT, [], {}, default=config))


def rows_of_plan(plan):
    """Runs the jobs of a plan in this process and in the working directory, and returns their rows.

    The images go where `load_result(".", row)` finds them.
    """
    from eitshape.io.results.exports import read_tables
    from eitshape_workflow.scripts import forward, mesh, metrics, reconstruct, tuning

    for name, task in plan.meshes.items():
        mesh.make_mesh(task, f"{name}.npz")
    for name, task in plan.forwards.items():
        forward.simulate_forward(task, f"{name}.npz")
    parts, choices = [], None
    for name, task in plan.jobs.items():
        if task.get("stage") == "test" and choices is None:
            calls = calls_of(plan.config["grid"]["method"])
            settings = plan.comparison | {"parameters": {label: call[1] for label, call in calls.items()}}
            tuning.tuning_table(read_tables(parts), settings).to_csv(choices := "tuning.csv", index=False)
        files = f"{task['mesh']}.npz", f"{task['forward']}.npz", f"reconstructions/{name}.npz"
        reconstruct.reconstruct_rows(task, *files, choices)
        parts.append(f"{name}.csv")
        metrics.score_rows({"job": task["job"]} | plan.metrics_of(name), *files, parts[-1])
    return read_tables(parts)


def assert_fits_an_article(folder, *lines):
    """Compiles these lines in the class `article`, and returns the number of pages. Nothing may stick out."""
    start = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (folder / "article.tex").write_text("\n".join([start, *lines, r"\end{document}"]), encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "article.tex"]
    log = call(*command, cwd=folder, errors="replace")
    assert not re.findall(r"Overfull.*|Float too large.*", log)
    return int(re.search(r"\((\d+) pages?", log)[1])


def blocks(page):
    return re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def run_page(page, folder):
    """A named block is a file, and sh and python blocks are run in order. A `cd` lasts."""
    write_study(folder)
    (folder / "run").write_text('#!/bin/sh\nexec "$@"\n')
    (folder / "run").chmod(0o755)
    files = {name: text for _, name, text in blocks(page) if name}
    for kind, _, text in blocks(page):
        for name in files:
            (folder / name).write_text(files[name], encoding="utf-8")
        if kind == "python":
            call(sys.executable, "-c", text, cwd=folder)
        if kind == "sh":
            folder = Path(call("bash", "-ec", f"{text}\necho; pwd", cwd=folder).splitlines()[-1])
    return folder


def run_released_page(page, todays_page, folder):
    if not page.exists():
        pytest.skip(f"this release has no {page.name}")
    if _code(page) == _code(todays_page):
        pytest.skip(f"today's {page.name} has the same code, which test_docs.py runs")
    run_page(page, folder)


def _code(page):
    return [(kind, name, text) for kind, name, text in blocks(page) if name or kind in ("sh", "python")]


def has_code(page):
    return any(kind in ("sh", "python") for kind, *_ in blocks(page))


def broken_links(page):
    """Those into lab/ count only if it is there."""
    text, broken = page.read_text(encoding="utf-8"), []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        path = (page.parent / target).resolve() if target else page
        if path.is_relative_to(ROOT / "lab") and not (ROOT / "lab").exists():
            continue
        if not path.exists() or anchor and anchor not in _anchors(path):
            broken.append(f"{target}#{anchor}")
    return broken


def _anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


ARRAYS = ("kappa", "labels", "points", "cells", "alpha", "misfit", "iterations", "probability")


def assert_same(found, expected):
    for name in ARRAYS:
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))
    for name in ("objects", "verdicts", "reasons", "notes", "warnings"):
        assert getattr(found, name) == getattr(expected, name)
    points = expected.points[expected.cells[::7]].mean(axis=1)
    np.testing.assert_allclose(found.evaluate(points), expected.evaluate(points), atol=1e-10)


def assert_survives_a_file_and_a_pickle(result, folder):
    assert_same(pickle.loads(pickle.dumps(result)), result)
    result.save(folder / "a.b")
    load_result(folder / "a.b").save(folder / "again")
    assert_same(load_result(folder / "again"), result)
    assert result._repr_png_().startswith(b"\x89PNG")
    assert "reliable" in repr(result) or "doubtful" in repr(result)


def call(*command, **options):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert done.returncode == 0, done.stdout[-4000:]
    return done.stdout


def installed(home, source, *options, python=sys.executable):
    """A function that runs a command in a new environment, which has nothing but `source` installed."""
    need_package_index()
    call(python, "-m", "venv", "--without-pip", home / "env")
    call("uv", "pip", "install", "-q", "-p", home / "env/bin/python", *options, source)
    variables = os.environ | {"PATH": f"{home / 'env/bin'}:/usr/bin:/bin", "PYTHONPATH": ""}
    return lambda *command, cwd=home: call(*command, cwd=cwd, env=variables)


@cache
def _index_is_reachable():
    command = ["uv", "pip", "compile", "--quiet", "--refresh", "-"]
    return subprocess.run(command, input=b"hatchling", capture_output=True).returncode == 0


def need_package_index():
    if not _index_is_reachable():
        pytest.skip("no package index can be reached")


def wheel(folder):
    need_package_index()
    call("uv", "build", "--quiet", "--wheel", "--out-dir", folder, ROOT)
    [path] = folder.glob("*.whl")
    return path


def released_files(commit, folder):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    done = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip(f"git does not have the commit {commit}; clone the whole history")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder / commit, filter="data")
    return folder / commit


def run_released(release, program, *arguments):
    """A Python program, with the package as it was released."""
    return call(sys.executable, "-c", program, *arguments, env=os.environ | {"PYTHONPATH": path_of(release)})


def path_of(release):
    return os.pathsep.join(
        str(release / part) for part in ("src", "lab", "workflow/lib") if (release / part).is_dir()
    )


def assert_opens_whole(folder):
    """A stored result, and a copy of it that is saved today, give all that its files hold."""
    summary, arrays = json.loads((folder / "summary.json").read_text()), np.load(folder / "result.npz")
    copy = folder.with_name("copy")
    load_result(folder).save(copy)
    frames = summary["frames"]
    for result in map(load_result, (folder, copy)):
        for key in set(arrays) - {"format", "coefficients"}:
            np.testing.assert_allclose(getattr(result, key), arrays[key], atol=1e-12)
        assert result.objects == [frame["objects"] for frame in frames]
        assert (result.notes, result.warnings) == (summary["notes"], summary["warnings"])
        assert list(result.alpha) == [frame["alpha"] for frame in frames]
        assert result.verdicts == [frame.get("verdict", "doubtful") for frame in frames]
        if "coefficients" not in arrays:
            np.testing.assert_allclose(
                result.evaluate(result.points[result.cells].mean(axis=1)), result.kappa
            )
    saved = json.loads((copy / "summary.json").read_text())
    assert all(saved[key] == summary[key] for key in summary.keys() - {"frames"})
