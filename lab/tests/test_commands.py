import json
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from eitshape import load_setup
from eitshape.cli.main import main
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape_lab.electrodes.model import simulate_transfer
from eitshape_lab.electrodes.protocols import stepped_pairs
from support import ADJACENT, assert_objects, matrix_of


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


@pytest.mark.slow
def test_a_series_has_an_animation_and_bounded_memory(capsys, monkeypatch):
    monkeypatch.setattr("eitshape.plotting.series.MOST_FRAMES", 5)
    run("simulate disk --setup tank.yaml -o U.npy --noise 1%")
    data, reference = np.load("U.npy"), np.load("U_reference.npy")
    peaks = []
    for count in (3, 32, 96):
        np.save("series.npy", reference + np.outer(np.linspace(0.5, 1, count), data - reference))
        if count > 3:  # the first run fills the caches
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


@pytest.mark.parametrize(("setup", "cause"), [("kit5", "Did you mean 'kit4'"), ("kit4", "16 × 16 values")])
def test_a_wrong_setup_exits_with_2(capsys, setup, cause):
    assert main(["reconstruct", "V.csv", "--setup", setup, "-o", "out"]) == 2
    assert cause in capsys.readouterr().err
