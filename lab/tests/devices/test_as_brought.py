"""What a device's file states is followed, or the file is refused for its true cause."""

import shlex
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from scipy.io import savemat

import recordings as made
from eitshape import InputError, load_setup, read_frames
from eitshape.cli.main import main
from eitshape.io.numbers.datafiles import Source
from eitshape_lab.devices.formats import read_recording
from eitshape_lab.recordings.inspection import inspect_file
from recordings import assert_rod, reconstructed

NUMBERS = made.ROTATING + 1
PLACES = 1j * np.exp(-2j * np.pi * np.arange(16) / 16)
X, Y = PLACES.real, PLACES.imag


def lines(*columns):
    return "".join(" ".join(f"{value:.12g}" for value in row) + "\n" for row in np.column_stack(columns))


def read(text, name="a.dat"):
    Path(name).write_bytes(text.encode("latin-1"))
    return read_recording(Source.parse(name))


def unified(names, *columns, axes="x y", places=(X, Y), rows=slice(None)):
    data = lines(np.column_stack([NUMBERS, *columns])[rows])
    return f"16\n# {axes}\n{lines(*places)}{len(NUMBERS[rows])}\n# a b m n {names}\n{data}"


@pytest.mark.parametrize(
    ("names", "factors"),
    [("u/i i", (1, 0)), ("imp", (1,)), ("v/mV i/mA", (2, 0)), ("r\n# on Monday at 9", (1,))],
)
def test_the_names_of_a_meters_columns(names, factors):
    values = made.values()[1]
    columns = [factor * values if factor else np.full(208, 2) for factor in factors]
    np.testing.assert_allclose(read(unified(names, *columns)).values[0], values)


@pytest.mark.parametrize(("axes", "places"), [("y x", (Y, X)), ("x/mm y/cm", (1000 * X, 100 * Y))])
def test_the_names_and_units_of_its_places(axes, places):
    found = read(unified("r", made.values()[1], axes=axes, places=places)).places
    np.testing.assert_allclose(found.T, [X, Y], atol=1e-9)


def test_a_site_far_from_the_origin():
    read(unified("r", made.values()[1], places=(X / 4 + 5e5, Y / 4 + 100)))
    domain = load_setup(inspect_file(Source.parse("a.dat"), None).setup).electrodes.domain
    assert (domain.radius, *domain.center) == pytest.approx((0.25, 5e5, 100), abs=1e-3)


def test_a_reference_that_lacks_a_few_values():
    read(unified("r", made.values()[1]))
    read(unified("r", made.values()[0], rows=np.random.default_rng(0).permutation(208)[3:]), "b.dat")
    assert_rod("a.dat --reference b.dat --setup goemf")
    assert "205 of 208" in " ".join(reconstructed("a.dat --reference b.dat --setup goemf")["notes"])


def test_protocol_dat_with_a_remark_and_volt_dat():
    values = made.values()[1]
    protocol = read("208  (2% noise added)\n" + lines(np.arange(1, 209), NUMBERS[:, [2, 3, 0, 1]], values))
    volt = read("208\n" + lines(NUMBERS[:, ::2] * 10000 + NUMBERS[:, 1::2], values, np.full(208, -3)))
    for recording, phase in ((protocol, 0), (volt, -0.003)):
        np.testing.assert_array_equal(recording.channels, made.ROTATING)
        np.testing.assert_allclose(recording.values[0], values * np.exp(1j * phase))


@pytest.mark.parametrize("has_phases", [False, True])
def test_the_errors_of_a_volt_dat_are_no_phases(has_phases):
    values, pairs = made.values()[1], NUMBERS[:, ::2] * 10000 + NUMBERS[:, 1::2]
    columns = [np.full(208, number) for number in ((-3, 0.5, 0.1) if has_phases else (0.5,))]
    recording = read("208 T\n" + lines(pairs, values, *columns) + ("\n1 1\n" if has_phases else "\n1\n"))
    np.testing.assert_array_equal(recording.channels, made.ROTATING)
    np.testing.assert_allclose(recording.values[0], values * np.exp(-0.003j * has_phases))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("208\n" + lines(np.arange(208), NUMBERS), "without values"),
        ("208\n" + lines(np.arange(208), np.insert(NUMBERS, [0, 1, 2, 3], 1, axis=1)), "without values"),
        ("208\n" + lines(NUMBERS[:, ::2] * 10000 + NUMBERS[:, 1::2]), "without values"),
        (lines(NUMBERS, np.resize([1e-3, 1.1e-3], 208), np.geomspace(1e-3, 1, 208)), "no header"),
        ("B4 89 01 01 02" + " 3F 80 00 00" * 32 + " B4\n", "serial messages"),
        ("$MeshFormat\n2.2 0 8\n", "Gmsh mesh"),
    ],
    ids=range(6),
)
def test_a_file_of_another_kind_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("seed", range(12))
def test_serial_logs(seed):
    generator = np.random.default_rng(seed)
    marker = generator.choice(["Frame {}", "frame: {}", "--- {} ---", "s"])
    stamp = generator.choice(["", "12:00:00.100 -> ", "[2024-01-31 12:00:00] "])
    frames = made.values()
    log = "".join(f"{marker.format(n + 1)}\n{lines(frame.reshape(16, 13))}" for n, frame in enumerate(frames))
    read(generator.choice(["", "\xe0\x00\xf8x\n"]) + "".join(stamp + line for line in log.splitlines(True)))
    np.testing.assert_allclose(read_frames("a.dat"), frames)


def test_a_mat_file_that_also_holds_a_date():
    def element(kind, payload):
        return struct.pack("<2I", kind, len(payload)) + payload + bytes(-len(payload) % 8)

    def matrix(kind, *parts):
        return element(14, element(6, struct.pack("<2I", kind, 0)) + b"".join(parts))

    savemat("a.mat", {"rod": made.values()[1]})
    inner = matrix(13, element(5, struct.pack("<2i", 1, 1)), element(1, b""), element(6, bytes(4)))
    with Path("a.mat").open("ab") as stream:
        stream.write(matrix(17, *(element(1, text) for text in (b"when", b"MCOS", b"datetime")), inner))
    np.testing.assert_array_equal(read_frames("a.mat")[0], made.values()[1])


@pytest.mark.parametrize("is_stated", [True, False])
def test_hdf5_with_unwired_channels_times_and_a_user_block(is_stated):
    wired = np.random.default_rng(0).permutation(24)[:16] if is_stated else np.arange(16)
    potentials, drive = np.zeros((2, 16, 24)), np.zeros((16, 24))
    potentials[:, :, wired] = made.potentials("goemf")
    drive[:, wired] = np.eye(16) - np.roll(np.eye(16), 1, axis=1)
    with h5py.File("a.h5", "w", userblock_size=1024) as file:
        file["data/run/Meas.V.Real"] = potentials.reshape(2, -1)
        file["data/run/protocol/Meas.Dtime(s)"] = [0, 0.05]
        if is_stated:
            file["instrument/setup/channelOrder"] = wired + 1
        for channel in range(24):
            file[f"data/run/protocol/Stim.I.{channel + 1:02}(A)"] = drive[:, channel].repeat(24)
            file[f"data/run/protocol/Meas.V.{channel + 1:02}(V)"] = np.tile(np.eye(24)[channel], 16)
    facts = inspect_file(Source.parse("a.h5"), None).facts
    assert facts["protocol"].startswith("16 electrodes, drive adjacent") and facts["rate"].startswith("20 ")
    assert_rod("a.h5 --setup goemf --reference-frames 1")


def test_hdf5_keeps_its_electrode_numbers():
    with h5py.File("a.h5", "w") as file:
        file["data/run/Meas.V.Real"] = [1.0, 2.0]
        for name, sign in {"Stim.I.01": 1, "Stim.I.02": -1, "Meas.V.05": 1, "Meas.V.07": -1}.items():
            file[f"data/run/protocol/{name}"] = [sign, sign]
    assert read_recording(Source.parse("a.h5")).channels[0].tolist() == [0, 1, 4, 6]


@pytest.mark.parametrize("fraction", [b"00.050", b"00:50", b"00,05"])
def test_sciospec_keeps_its_milliseconds(fraction):
    Path("a").mkdir()
    Path("a/1.eit").write_bytes(made.sciospec(0))
    Path("a/2.eit").write_bytes(made.sciospec(1).replace(b"12:00:00.000", b"12:00:" + fraction))
    np.testing.assert_allclose(read_recording(Source.parse("a")).times, [0, 0.05], atol=1e-6)


def test_stated_injections_are_not_overruled_in_a_deep_tank():
    """Around an electrode of a deep body the potential falls as 1/r."""
    kernel = 1 / np.hypot(np.abs(PLACES[:, None] - PLACES), 0.1)
    potentials = kernel - np.roll(kernel, -1, axis=0)
    text = "9\ntank\n2020.01.01. 12:00:00.000\n1e3\n1e3\n0\n1\n0.001\n10\n"
    for source, row in enumerate(potentials + 0j):
        text += f"{source + 1} {(source + 1) % 16 + 1}\n" + lines(*row.view(float))
    Path("a.eit").write_text(text)
    Path("s.yaml").write_text("electrodes: {count: 16}")
    assert "deep body" in " ".join(reconstructed("a.eit --reference a.eit --setup s.yaml")["notes"])


def test_a_thin_slab_is_named_with_a_way_round():
    outline = {"outline": [[0, 0], [24, 0], [24, 60], [0, 60]]}
    places = [[x, y] for x in (3, 9, 15, 21) for y in (6, 22, 38, 54)]
    with pytest.raises(InputError, match="face of a thin slab"):
        load_setup({"domain": outline, "electrodes": {"positions": places}})
    electrodes = {"positions": [[*place, 0] for place in places], "width": 0.5, "height": 0.5}
    with pytest.raises(InputError, match="thin slab, give it a height of 2.42"):
        load_setup({"domain": outline | {"height": 1.5}, "electrodes": electrodes})
    assert len(load_setup({"domain": outline | {"height": 2.42}, "electrodes": electrodes}).electrodes) == 16


@pytest.mark.slow
def test_what_inspect_prints_runs_on_every_sample(data):
    """A file stands in as its own reference where the command asks for one."""
    patterns = ("act3/ACT*", "devices/*", "hard/*", "kit4/*.mat", "manchester/*", "matrices/*", "csv-rig/*")
    paths = [path for pattern in patterns for path in sorted(data.glob(pattern))]
    samples = [path for path in paths if path.suffix not in (".md", ".yaml", ".png", ".jpg")]
    failed, count = [], 0
    for path in (path for path in samples if not path.name.startswith("LICENSE")):
        found = inspect_file(Source(path), None)
        if " DATA " in found.command:  # a model, with no voltages
            continue
        Path("setup.yaml").write_text(yaml.safe_dump(found.setup))
        words = [str(path) if word == "EMPTY" else word for word in shlex.split(found.command)[1:]]
        count += 1
        if main([*words, "--frames", "1", "--h", "0.1"]):
            failed.append(path.name)
    assert not failed and count > 30
