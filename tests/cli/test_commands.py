import json
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from eitshape import load_result
from eitshape.cli.main import main
from eitshape.forward.closed_forms import eccentric_disk
from support import assert_objects, distance, matrix_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("V.csv", matrix_of("disk")[:16, :16], delimiter=",")


def run(line, *more):
    assert main([*line.split(), *more]) == 0


def summary(name):
    return json.loads(Path(f"out/{name}/summary.json").read_text())


def kappa(name):
    return np.load(f"out/{name}/result.npz")["kappa"]


def test_result_files():
    run("reconstruct V.csv -o out --h 0.05")
    result = np.load("out/V/result.npz", allow_pickle=False)
    assert result["format"] == summary("V")["format"] == 1
    assert result["kappa"].shape == (1, len(result["cells"]))
    assert result["labels"].shape == (1, 256, 256)
    assert (result["labels"][0, 90, 166], result["labels"][0, 166, 90]) == (2, 0)
    assert_objects(summary("V")["frames"][0]["objects"], [("c", 0.3 + 0.3j)], 0.05)
    np.testing.assert_allclose(
        meshio.read("out/V/result.vtu").cell_data["kappa"][0], result["kappa"][0], atol=1e-6
    )
    assert Image.open("out/V/image.png").width > 600


def test_another_order_and_sign_can_be_declared():
    order = [*range(1, 16, 2), *range(0, 16, 2)]
    np.save("$W_{1 & ä}.npy", -matrix_of("disk")[order][:, order])
    run("reconstruct V.csv -o out --h 0.1")
    run("reconstruct -o out --h 0.1 --negate --current-order cosines-first", "$W_{1 & ä}.npy")
    assert distance(kappa("$W_{1 & ä}"), kappa("V")) < 1e-9


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("reconstruct V.csv missing.csv", "missing.csv: no such file"),
        ("reconstruct V.csv wide.csv", "square"),
        ("reconstruct odd.csv", "even"),
        ("reconstruct V.csv other/V.txt", "same stem"),
        ("reconstruct V.csv --alpha -1", "above 0"),
        ("reconstruct V.csv --alpha paper", "noise"),
        ("reconstruct V.csv --noise 5", "fraction"),
        ("reconstruct V.csv --h 1e-9", "h must"),
        ("reconstruct V.csv --reference V.csv", "--setup"),
        ("reconstruct V.csv -o V.csv/below", "cannot be written"),
        ("simulate disk --m 7 -o out/V.csv", "even"),
        ("simulate outside.yaml -o out/V.csv", "outside the domain"),
        ("simulate disk -o out/V.png", "must end in"),
    ],
)
def test_bad_input_exits_with_2_and_keeps_earlier_results(capsys, line, cause):
    np.savetxt("wide.csv", np.full((4, 6), 0.5))
    np.savetxt("odd.csv", np.full((5, 5), 0.5))
    Path("outside.yaml").write_text(
        "inclusions: [{shape: disk, center: [0.9, 0], radius: 0.2, conductivity: 2}]"
    )
    Path("out/V").mkdir(parents=True)
    Path("out/V/summary.json").write_text("earlier")
    assert main(line.split() + ([] if "-o" in line.split() else ["-o", "out"])) == 2
    [message] = capsys.readouterr().err.splitlines()
    assert cause in message
    assert sorted(map(str, Path("out").rglob("*"))) == ["out/V", "out/V/summary.json"]
    assert Path("out/V/summary.json").read_text() == "earlier"


def test_init_overwrites_nothing():
    Path("study").mkdir()
    Path("study/Snakefile").write_text("mine")
    assert main(["init", "study"]) == 2
    assert [path.read_text() for path in Path("study").iterdir()] == ["mine"]


def test_help_does_not_wait_for_numpy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", "from eitshape.cli.main import main; main(['--help'])"],
        capture_output=True,
        text=True,
    )
    assert "reconstruct" in done.stdout
    assert "numpy" not in done.stderr


def test_the_labels_of_v_give_the_order_of_its_currents(tmp_path):
    swapped = np.arange(16) ^ 1
    labels = [f"{wave}{k}" for k in range(1, 9) for wave in ("cos", "sin")]
    matrix = eccentric_disk(0.4 + 0.3j, 0.2, 2.0, 16)[np.ix_(swapped, swapped)]
    pd.DataFrame(matrix, labels, labels).to_csv(tmp_path / "V.csv")
    assert main(["reconstruct", str(tmp_path / "V.csv"), "--h", "0.05", "-o", str(tmp_path)]) == 0
    assert_objects(load_result(tmp_path / "V").objects[0], [("c", 0.4 + 0.3j)], 0.03)


def test_an_infinity_in_v_gets_advice_that_works(tmp_path, capsys):
    np.save(tmp_path / "V.npy", np.where(np.eye(8), np.inf, 0.1))
    assert main(["reconstruct", str(tmp_path / "V.npy"), "-o", str(tmp_path / "out")]) == 2
    assert capsys.readouterr().err.endswith("entry (1, 1) is infinite; correct it\n")


def test_an_empty_cell_of_an_outline_is_named_by_its_line(tmp_path, capsys):
    (tmp_path / "wall.csv").write_text("x,y\n-1,-1\n1,-1\n\n1,\n-1,1\n")
    (tmp_path / "domain.yaml").write_text("outline: wall.csv")
    assert (
        main(["simulate", "disk", "--domain", str(tmp_path / "domain.yaml"), "-o", str(tmp_path / "V.csv")])
        == 2
    )
    assert "line 5 has an empty cell" in capsys.readouterr().err
