from pathlib import Path

import numpy as np
import pytest

import recordings as made
from eitshape import InputError, Reconstructor, read_frames
from eitshape.cli.main import main
from eitshape.io.numbers.datafiles import Source
from eitshape_lab.devices.formats import read_recording
from recordings import PATIENT, assert_rod, reconstructed, refusal

FILES = {
    "a.get": made.goemf,
    "half.get": lambda: made.goemf(made.values() * made.HALF),
    "a.raw": made.sheffield,
    "d51.eit": made.draeger,
    "d32.eit": lambda: made.draeger(32),
    "s.eit": made.swisstom,
    "o.txt": made.openeit,
}


@pytest.mark.parametrize("name", FILES)
def test_each_device_shows_the_rod_and_no_patient(name, capsys):
    Path(name).write_bytes(FILES[name]())
    assert_rod(f"{name} --reference-frames 1" + " --setup goemf" * (name == "o.txt"))
    assert main(["inspect", name]) == 0
    printed = "".join(capsys.readouterr())
    assert ("has not met a real file" in printed) == (name == "d32.eit")
    stored = b"".join(path.read_bytes() for path in Path("out").rglob("*.*")) + printed.encode()
    assert not any(PATIENT.encode(encoding) in stored for encoding in ("utf-8", "utf-16-be"))


@pytest.mark.parametrize(("header", "mode"), [(9, 1), (11, 1), (20, 1), (18, 2), (18, 3), (18, 4)])
def test_sciospec_headers_and_modes(header, mode):
    Path("run.1").mkdir()
    for frame in (0, 1):
        Path(f"run.1/f_{9 + frame}.eit").write_bytes(made.sciospec(frame, header, mode))
    Path("run.1/._f_9.eit").write_bytes(b"\0\5\26\7")
    assert_rod("run.1/f_10.eit --reference run.1/f_9.eit --setup goemf")
    assert read_frames("run.1").shape == (2, 256)
    if header == 9:
        assert (
            main(
                [
                    "reconstruct",
                    "run.1",
                    "--reference-frames",
                    "1",
                    "--setup",
                    "goemf",
                    "--h",
                    "0.1",
                    "-o",
                    "out",
                ]
            )
            == 0
        )
        assert PATIENT not in Path("out/run.1/summary.json").read_text()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", [*FILES, "f.eit"])
def test_cut_and_altered_files_are_read_or_refused(name):
    raw, generator = FILES.get(name, lambda: made.sciospec(0))(), np.random.default_rng(0)
    Path(name).write_bytes(raw)
    whole, refused = read_frames(name), 0
    for trial in range(120):
        damaged = bytearray(raw[: generator.integers(len(raw))] if trial % 2 else raw)
        for place in generator.integers(0, generator.choice([64, 2400]), 0 if trial % 2 else 4):
            damaged[place % len(raw)] = generator.integers(256)
        Path(name).write_bytes(damaged)
        try:
            frames = read_frames(name)
        except InputError:
            refused += 1
        else:
            if trial % 2 and name not in ("o.txt", "f.eit"):
                np.testing.assert_array_equal(frames, whole[: len(frames)])
    assert 0 < refused < 120


@pytest.mark.parametrize("name", FILES)
def test_a_cut_within_the_last_frame_is_a_warning(name):
    Path(name).write_bytes(FILES[name]()[:-100])
    with pytest.warns(UserWarning) as caught:
        assert len(read_frames(name)) == 1
    assert any("cut off" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("name", "raw", "cause"),
    [
        ("a.eit", lambda: made.draeger(31), "version 31"),
        ("a.eit", lambda: b"\4\0\0\0" + bytes(5000), "Sentec file of version 4"),
        ("a.eit", lambda: "\ufeff<EIT_File>".encode("utf-16-le"), "Carefusion"),
        ("a.get", lambda: b"---Draeger EIT-Software\r\n", "Dräger .get"),
        ("a.zri", lambda: bytes(5000), "images"),
    ],
)
def test_other_formats_are_refused_by_name(name, raw, cause, capsys):
    Path(name).write_bytes(raw())
    assert cause in refusal(f"{name} --setup goemf", capsys)


def test_saturated_values_beside_the_drive_do_not_hide_the_rod():
    frames = made.values()
    beside = np.isin(np.arange(208) % 13, [0, 12])
    frames[:, beside] = 0.45 * frames[0, beside] * np.random.default_rng(0).normal(1, 0.03, 32)
    Path("a.get").write_bytes(made.goemf(frames))
    assert "saturated" in " ".join(reconstructed("a.get --reference-frames 1")["notes"])
    assert_rod("a.get --reference-frames 1")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "shape", "start"),
    [
        ("goemf_208.get", (40, 208), [1.078749, 0.2816072]),
        ("goemf_104.get", (40, 104), [0.3030168, 0.0526125]),
        ("sheffield_mk1.raw", (41, 104), [1013.6887, 1559.1421]),
        ("swisstom_v3.eit", (30, 1024), [-76624645 + 170501159j, -20234603 + 45251047j]),
        ("openeit_8.txt", (50, 28), [27159.125, 32341.4375]),
        ("openeit_32.txt", (1, 928), [170.375, 169.0]),
    ],
)
def test_the_samples_give_their_published_numbers(data, name, shape, start):
    frames = read_frames(data / "devices" / name)
    assert frames.shape == shape
    np.testing.assert_allclose(frames[0, :2], start, rtol=1e-6)


def test_a_series_for_paraview_keeps_the_numbers_and_times_of_its_frames():
    Path("s.eit").write_bytes(made.swisstom())
    reconstructed("s.eit --reference-frames 1 --frames 2-2 --vtu-series")
    assert [path.name for path in Path("out/s/series").iterdir()] == ["000002.vtu"]
    assert 'timestep="0.1"' in Path("out/s/series.pvd").read_text()


def test_the_swisstom_preset_gives_one_result_from_its_file_and_from_python():
    Path("s.eit").write_bytes(made.swisstom())
    [own] = reconstructed("s.eit --reference-frames 1")["frames"][1]["objects"]
    empty, rod = read_frames("s.eit")
    [found] = Reconstructor.for_setup("swisstom", 0.08).reconstruct(rod, empty).objects[0]
    assert found["center"] == pytest.approx(own["center"], abs=1e-4)
    assert found["area"] == pytest.approx(own["area"], rel=1e-3)


@pytest.mark.parametrize(("boundary", "partner"), [(1, 0), (2, 16)])
def test_sciospec_pairs_wrap_within_their_group_if_the_header_says_so(boundary, partner):
    lines = made.sciospec(0, mode=2).decode().splitlines()[:18]
    lines[14], lines[16] = str(boundary), "MeasurementChannels: " + ",".join(map(str, range(1, 33)))
    for source in range(32):
        lines += [f"{source + 1} {(source + 1) % 32 + 1}", "\t".join(["0.5"] * 64)]
    Path("a.eit").write_text("\n".join(lines) + "\n")
    assert read_recording(Source.parse("a.eit")).channels[15, 2:].tolist() == [15, partner]
