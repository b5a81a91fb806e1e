"""`snakemake bundle`: what it packs, and that it redoes the study elsewhere, in a new environment."""

import io
import os
import shutil
import subprocess
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

from eitshape_workflow.bundle.pins import pins_of
from eitshape_workflow.bundle.places import absolute_path_warnings
from eitshape_workflow.bundle.wheel import wheel_bytes
from eitshape_workflow.study_folder import write_study
from support import assert_held_to_every_file, call, need_package_index, snakemake, wheel, write_files

RULES = """
rule weight:
    input: "raw/{name}.txt"
    output: "made/{name}.txt"
    shell: "cp {input} {output}"

rule count:
    input: rows="results/s/tables/metrics.csv", weight="made/weight.txt"
    output: "results/s/tables/count.txt"
    shell: "python tools/count.py {input} {output}"
"""
FILES = {
    "s.yaml": """
python: own.py
depends: [unseen/*.txt]
shapes: {egg: ../common/egg.yaml, far: FAR}
grid: {shapes: [egg, far, listed], m: 8, h: 0.1, seeds: 2, metrics: scaled}
figures: {mine: {x: shape, value: scaled}}
numbers: {meanDice: {value: dice}}
""",
    "own.py": """
import subprocess
from pathlib import Path

import in_no_index
from helpers.sizes import radius_in

def listed(seed):
    radius = radius_in(sorted(Path("sizes").glob("*.txt"))[-1 - seed])
    return {"inclusions": [{"shape": "disk", "radius": radius, "conductivity": 2}]}

def scaled(kappa):
    factor = float(Path("factor.txt").read_text()) * float(subprocess.check_output(["cat", "unseen/a.txt"]))
    return factor * in_no_index.FACTOR * kappa.max()
""",
    "helpers/sizes.py": "def radius_in(path):\n    return float(path.read_text())\n",
    "tools/count.py": """
import sys
import xlwt
from wording import WORD
OPTIONAL = f"spare/{WORD}.txt"
open(sys.argv[3], "w").write(WORD + open("unit.txt").read() + open(sys.argv[2]).read())
""",
    "tools/wording.py": "WORD = 'count'\n",
    "../common/egg.yaml": "inclusions: [{shape: ellipse, semi_axes: [0.4, 0.2], conductivity: 2}]",
    "../far/far.yaml": "inclusions: [{shape: disk, center: [0.3, 0], radius: 0.3, conductivity: 0.5}]",
    "../site/in_no_index/__init__.py": "FACTOR = 2\n",
    **{f"sizes/{number}.txt": f"0.{number}" for number in (2, 3, 4)},
    **dict.fromkeys(["factor.txt", "unseen/a.txt", "raw/weight.txt", "unit.txt"], "3"),
    **dict.fromkeys(
        ["diary.txt", "spare/count.txt", "raw/other.txt", "../common/private.yaml"], "not for the referee"
    ),
}


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    """The bundle of a study that no longer exists, and what Snakemake printed."""
    home = tmp_path_factory.mktemp("author")
    study = home / "paper"
    write_study(study)
    config = FILES["s.yaml"].replace("FAR", str(home / "far/far.yaml"))
    write_files(study, FILES | {"s.yaml": config, "Snakefile": (study / "Snakefile").read_text() + RULES})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(home / "site"))
        output = snakemake(study, "bundle", "--configfile", "s.yaml").stdout
    archive = shutil.move(study / "results/s/bundle.zip", tmp_path_factory.mktemp("mail"))
    shutil.rmtree(home)
    return archive, output


@pytest.mark.slow
def test_a_bundle_has_what_the_jobs_read_and_nothing_else(packed):
    archive, output = packed
    with ZipFile(archive) as bundle:
        names = {name for name in bundle.namelist() if not name.endswith("/")}
        pins = bundle.read("requirements.txt").decode().split()
        config = bundle.read("study/paper/bundled-config.yaml").decode()
    results = {name for name in names if name.startswith("study/paper/results/reference/s/")}
    assert {"index.html", "metrics.csv", "count.txt", "mine.pdf"} <= {
        name.rpartition("/")[2] for name in results
    }
    expected = [name for name, text in FILES.items() if text != "not for the referee" and "site/" not in name]
    expected = {
        os.path.normpath(f"study/paper/{name}") for name in [*expected, "Snakefile", "bundled-config.yaml"]
    }
    assert {name for name in names - results if name.startswith("study/")} == expected
    assert "libraries/in_no_index/__init__.py" in names and "far: ../far/far.yaml" in config
    assert f"numpy=={np.__version__}" in pins and any(pin.startswith("xlwt==") for pin in pins)
    assert "study/paper/factor.txt" in output and "absolute path" not in output
    assert "tools/count.py names the folder spare, but spare/count.txt is not packed" in output


@pytest.mark.slow
def test_a_referee_redoes_the_study_and_sees_if_a_result_was_edited(packed, tmp_path):
    need_package_index()
    folder = tmp_path / "the referee's"
    with ZipFile(packed[0]) as bundle:
        bundle.extractall(folder)
        assert bundle.getinfo("reproduce").external_attr >> 16 & 0o111
    # Nothing of this environment is on the path but uv.
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/uv").symlink_to(shutil.which("uv"))
    python = os.path.realpath(shutil.which("python"))
    variables = os.environ | {
        "PATH": f"{tmp_path / 'bin'}:/usr/bin:/bin",
        "PYTHON": python,
        "VIRTUAL_ENV": "",
        "TMPDIR": str(tmp_path),
    }
    assert_held_to_every_file(call("sh", folder / "reproduce", env=variables, cwd=tmp_path))
    assert (folder / "study/paper/results/s/tables/count.txt").read_text() == "count33"

    table = folder / "study/paper/results/reference/s/tables/metrics.csv"
    rows = pd.read_csv(table)
    rows.assign(scaled=1.1 * rows.scaled).to_csv(table, index=False)
    done = subprocess.run(["sh", folder / "reproduce"], env=variables, capture_output=True, text=True)
    assert done.returncode and "tables/metrics.csv: " in done.stderr


@pytest.mark.slow
def test_the_packed_wheel_is_the_built_one_but_for_the_example_configs(tmp_path):
    with ZipFile(wheel(tmp_path)) as built, ZipFile(io.BytesIO(wheel_bytes())) as ours:
        names = {name for name in built.namelist() if "/config/" not in name or name.endswith("/paper.yaml")}
        assert set(ours.namelist()) == names
        assert all(ours.read(name) == built.read(name) for name in names if ".dist-info" not in name)


def test_the_pins_reach_what_libraries_need_and_leave_out_the_tools_for_tests():
    names = [pin.partition("==")[0] for pin in pins_of(["Hypothesis", "not_installed"])]
    assert {"snakemake", "kiwisolver", "sortedcontainers"} <= set(names)
    assert not {"eitshape", "pytest", "ruff"} & set(names)


def test_an_absolute_path_in_a_users_code_is_warned_of(tmp_path):
    code = {"a.py": f"open('{tmp_path}/b.py')", "b.py": f"x = y /z/ 2  # {tmp_path}\nopen('/dev/null')"}
    write_files(tmp_path, code)
    [warning] = absolute_path_warnings([tmp_path / name for name in code])
    assert f"a.py has the absolute path {tmp_path}/b.py" in warning


def test_a_study_keeps_a_rule_of_its_own_with_that_name(tmp_path):
    write_study(tmp_path)
    own = (tmp_path / "Snakefile").read_text() + 'include: "own.smk"'
    write_files(tmp_path, {"Snakefile": own, "own.smk": 'rule bundle:\n    output: touch("mine.tar")\n'})
    snakemake(tmp_path, "bundle")
    assert (tmp_path / "mine.tar").exists()
