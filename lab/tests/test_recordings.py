import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import sparse
from scipy.io import savemat

import recordings as made
from eitshape import load_setup
from eitshape.cli.main import main
from eitshape.shapes.tracks import Tracker
from recordings import assert_rod, reconstructed, refusal


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("eitshape.plotting.series.MOST_FRAMES", 3)


def noisy(frames):
    return frames * np.random.default_rng(0).normal(1, 0.002, np.shape(frames))


def test_a_moving_rod_keeps_its_identity():
    places = 0.5 * np.exp(0.4j * np.arange(4))
    frames = [made.values()[0]] * 3 + [made.values(place=place)[1] for place in places]
    Path("a.get").write_bytes(made.goemf(noisy(frames)))
    Path("a.prl").write_text("Framerate = 10 per second")
    reconstructed("a.get --reference-frames 1-2 --frames 3-")
    table = pd.read_csv("out/a/objects.csv")
    assert table.frame.tolist() == [3, 4, 5, 6, 7]
    np.testing.assert_allclose(table.time, [0.2, 0.3, 0.4, 0.5, 0.6])
    assert table.kind.isna().tolist() == [True, False, False, False, False]
    rod = table[1:]
    assert set(rod.id) == {1}
    assert (np.abs(rod.x + 1j * rod.y - places) < 0.03).all()
    assert ((rod.area_low <= rod.area) & (rod.area <= rod.area_high)).all()
    assert Path("out/a/overview.png").is_file()
    assert [
        frame["frame"] for frame in reconstructed("a.get --reference-frames all --frames 1-7:3")["frames"]
    ] == [1, 4, 7]


def test_identities_survive_a_gap_and_do_not_pass_between_kinds():
    def at(x, kind="resistive"):
        return {"kind": kind, "center": [x, 0]}

    frames = [[at(-0.2), at(0.2)], [at(0.25), at(-0.15)], [], [at(0.25, "conductive"), at(-0.1)]]
    assert list(map(Tracker(1.0).identify, frames)) == [[1, 2], [2, 1], [], [3, 1]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--reference-frames 0-1", "from 1"),
        ("--reference-frames 1-9", "no frame 9; the file has 2"),
        ("--frames first", "names no frames"),
        ("--reference-frames 1 --reference a.get", "keep one"),
    ],
)
def test_bad_choices_of_frames(options, cause, capsys):
    Path("a.get").write_bytes(made.goemf())
    assert cause in refusal(f"a.get {options}", capsys)


def test_more_cores_change_nothing(monkeypatch):
    monkeypatch.setattr("eitshape.measurement.run.CHUNK", 1)
    Path("a.get").write_bytes(made.goemf(noisy(np.tile(made.values(), (5, 1)))))
    summaries = []
    for cores in (1, 2):
        monkeypatch.setattr("eitshape.measurement.run.usable_cores", lambda cores=cores: cores)
        summaries.append(reconstructed("a.get --reference-frames 1"))
    assert summaries[0] == summaries[1]


def test_termination_leaves_nothing_behind():
    Path("a.get").write_bytes(made.goemf(noisy(np.tile(made.values(), (2000, 1)))))
    command = "import sys; from eitshape.cli.main import main; sys.exit(main())"
    run = subprocess.Popen(
        [sys.executable, "-c", command, *["reconstruct", "a.get", "--reference-frames", "1", "-o", "out"]]
    )
    while not list(Path("out").glob("*/a/objects.csv")) and run.poll() is None:
        time.sleep(0.1)
    run.terminate()
    assert run.wait() == 128 + signal.SIGTERM
    assert not Path("out").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_that_is_not_utf8_and_no_stale_series():
    name = os.fsdecode(b"m\xe4rz.get")
    Path(name).write_bytes(made.goemf())
    reconstructed(f"{name} --reference-frames 1 --vtu-series")
    reconstructed(f"{name} --reference-frames 1")
    assert not list(Path("out").glob("*/series*"))


def test_simulate_replaces_only_its_own_reference():
    for setup in ("goemf", "kit4"):
        Path("none.yaml").write_text("inclusions: []")
        assert main(f"simulate none.yaml --setup {setup} -o a.csv".split()) == 0
    Path("a_reference.csv").write_text("1.5\n2.5\n")
    assert main(["simulate", "none.yaml", "--setup", "goemf", "-o", "a.csv"]) == 2
    assert Path("a_reference.csv").read_text() == "1.5\n2.5\n"


def inspected(name, capsys):
    capsys.readouterr()
    assert main(["inspect", str(name)]) == 0
    Path("setup.yaml").write_text(text := capsys.readouterr().out)
    return text


def test_inspect_finds_the_protocol_and_the_noise(capsys):
    Path("tank.yaml").write_text("preset: goemf\nprotocol: {drive: skip-2, measure: skip-2}")
    Path("rod.yaml").write_text(
        "inclusions: [{shape: disk, center: [0.4, 0.3], radius: 0.2, conductivity: 0.1}]"
    )
    assert main(["simulate", "rod.yaml", "--setup", "tank.yaml", "-o", "rod.npy"]) == 0
    np.save("frames.npy", noisy([np.load("rod_reference.npy")] * 30))
    text = inspected("frames.npy", capsys)
    assert yaml.safe_load(text)["protocol"] == {"drive": "skip-2", "measure": "skip-2"}
    assert "frames: 30," in text and "suspect electrodes: none" in text
    assert 0.17 < float(text.split("noise: ")[1].split()[0]) < 0.3
    assert_rod("rod.npy --reference frames.npy --setup setup.yaml")


def test_inspect_names_a_loose_electrode(capsys):
    frames = made.values()[:1]
    loose = (made.ROTATING == 6).any(axis=1)
    frames[:, loose] *= np.random.default_rng(0).lognormal(1, 1, loose.sum())
    Path("a.get").write_bytes(made.goemf(frames))
    assert "suspect electrodes: 7 (faulty)" in inspected("a.get", capsys)


def test_inspect_turns_an_eidors_model_into_a_setup(capsys):
    angles = np.pi / 2 - np.arange(64) * np.pi / 32
    nodes = np.vstack([np.column_stack([np.cos(angles), np.sin(angles)]), [0, 0]])
    unit, ring = np.eye(16), np.arange(64)
    stimulation = [
        (sparse.csc_array(unit[:, [a]] - unit[:, [b]]), sparse.csc_array(unit[m] - unit[n]))
        for (a, *_), (b, *_), m, n in made.ROTATING.reshape(16, 13, 4).transpose(0, 2, 1)
    ]
    model = {
        "nodes": nodes,
        "elems": np.column_stack([ring + 1, (ring + 1) % 64 + 1, np.full(64, 65)]),
        "electrode": np.array([(node,) for node in range(1, 65, 4)], [("nodes", "O")]),
        "stimulation": np.array(stimulation, [("stim_pattern", "O"), ("meas_pattern", "O")]),
    }
    savemat("model.mat", {"img": {"fwd_model": model}})
    inspected("model.mat", capsys)
    np.save("frames.npy", made.values())
    assert_rod("frames.npy --reference-frames 1 --setup setup.yaml")


def test_the_thorax_model_gives_a_chest(data, capsys):
    inspected(data / "devices/eidors_thorax.mat", capsys)
    electrodes = load_setup("setup.yaml").electrodes
    assert len(electrodes) == 16
    assert 150 < electrodes.domain.radius < 200
