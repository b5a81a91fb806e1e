import json
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from PIL import Image

from eitshape import load_setup
from eitshape.cli.main import main
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.rig.electrode_model import simulate_transfer
from eitshape.rig.protocols import stepped_pairs
from support import ADJACENT, assert_objects, distance, matrix_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("V.csv", matrix_of("disk")[:16, :16], delimiter=",")
    Path("tank.yaml").write_text(ADJACENT)


def run(line, *more):
    assert main([*line.split(), *more]) == 0


def summary(name):
    return json.loads(Path(f"out/{name}/summary.json").read_text())


def kappa(name):
    return np.load(f"out/{name}/result.npz")["kappa"]


def test_result_files():
    run("reconstruct V.csv -o out --h 0.05 --alpha paper --noise 1%")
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


def test_a_series_has_an_animation_and_bounded_memory(capsys, monkeypatch):
    monkeypatch.setattr("eitshape.plotting.series.MOST_FRAMES", 5)
    run("simulate disk --setup tank.yaml -o U.npy --noise 1%")
    data, reference = np.load("U.npy"), np.load("U_reference.npy")
    peaks = []
    for count in (3, 32, 96):
        np.save("series.npy", reference + np.outer(np.linspace(0.5, 1, count), data - reference))
        tracemalloc.start()
        run(
            "reconstruct series.npy --reference U_reference.npy --setup tank.yaml --h 0.15 -o out"
            + " --vtu-series" * (count == 3)
        )
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert len(list(Path("out/series").glob("series/*.vtu"))) == 3 * (count == 3)
    assert peaks[2] - peaks[1] < 0.3 * 64 * 256**2  # far less than the added frames' labels
    assert len(summary("series")["frames"]) == len(kappa("series")) == 96
    assert Image.open("out/series/animation.gif").n_frames == 5
    assert "96/96" in capsys.readouterr().err


def write_eit(path, potentials, header):
    lines = [header, 2, "name", "2020.01.01. 12:00:00", 1e4, 2e4, 0, 2, 0.001, 10, 0]
    lines += (
        [0] * 5 + ["MeasurementChannels: " + ",".join(map(str, range(1, 17))), "Other: 1,2"]
        if header == 18
        else []
    )
    for source, row in enumerate(potentials):
        values = np.append(row + 0.3 * source, np.zeros(16)) * np.exp(0.2j)
        lines += [
            f"{source + 1} {(source + 3) % 16 + 1}",
            "\t".join(map(str, values.view(float))),
            "\t".join(["0"] * 64),
        ]
    Path(path).write_text("\n".join(map(str, lines)) + "\n")


@pytest.mark.parametrize("header", [11, 18])
def test_sciospec_files_and_folders(header, capsys):
    setup = replace(load_setup("tank.yaml"), drive=stepped_pairs(16, 3))
    full, empty = map(setup.potentials, simulate_transfer(phantom_from("disk"), setup.electrodes))
    Path("frames").mkdir()
    for name, potentials in (("empty", empty), ("frames/a_9", full), ("frames/a_10", empty)):
        write_eit(f"{name}.eit", potentials, header)
    line = "reconstruct frames frames/a_9.eit --reference empty.eit --setup tank.yaml --h 0.08 -o out"
    run(line)
    assert_objects(summary("a_9")["frames"][0]["objects"], [("c", 0.3 + 0.3j)], 0.05)
    assert [len(frame["objects"]) for frame in summary("frames")["frames"]] == [1, 0]
    Path("frames/a_9.eit").write_text(Path("empty.eit").read_text()[:-100])
    assert main(line.split()) == 2
    assert "cut off" in capsys.readouterr().err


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
        ("reconstruct V.csv --setup kit5", "Did you mean 'kit4'"),
        ("reconstruct V.csv --setup kit4", "16 × 16 values"),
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
