"""Files of resistivity meters, spreadsheets and microcontrollers, and files that must not be guessed at."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import xlwt
import yaml

import recordings as made
from eitshape import InputError, load_setup, read_frames
from eitshape.cli.main import main
from recordings import assert_rod, reconstructed, refusal
from support import assert_objects

NUMBERS = made.ROTATING + 1
PLACES = 1j * np.exp(-2j * np.pi * np.arange(16) / 16)
CURRENTS = np.resize([5e-5, 5e-4, 5e-3], 208)


def lines(*columns, separator=" "):
    rows = np.column_stack(columns)
    return "".join(separator.join(f"{value:.10g}" for value in row) + "\n" for row in rows)


def unified(values, radius=1):
    places = lines(radius * PLACES.real, radius * PLACES.imag)
    return f"16\n# x y\n{places}208\n# a b m n i u\n{lines(NUMBERS, CURRENTS, CURRENTS * values)}0\n"


def protocol(values):
    return "208\n" + lines(np.arange(1, 209), NUMBERS[:, [2, 3, 0, 1]], values)


def protocol_3d(values):
    pairs = np.stack([np.ones_like(NUMBERS), NUMBERS[:, [2, 3, 0, 1]]], axis=2).reshape(208, 8)
    return "208\n" + lines(np.arange(1, 209), pairs, values)


LAYOUTS = {
    "unified": unified,
    "protocol": protocol,
    "protocol_3d": protocol_3d,
    "comment": lambda values: "# a b m n r\n" + lines(NUMBERS, values),
    "currents": lambda values: (
        "a,b,m,n,current,voltage\n" + lines(NUMBERS, CURRENTS, CURRENTS * values, separator=",")
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_meters_file_shows_the_rod(layout):
    for name, values in zip(("empty.dat", "rod.dat"), made.values()):
        Path(name).write_text(LAYOUTS[layout](values))
    assert np.allclose(read_frames("rod.dat"), made.values()[1])
    assert_rod("rod.dat --reference empty.dat --setup goemf")


@pytest.mark.parametrize("layout", ["unified", "protocol"])
def test_a_file_that_lost_lines_gives_the_same_values_or_a_message(layout):
    whole = LAYOUTS[layout](made.values()[1]).splitlines(keepends=True)
    refused = 0
    for place in np.random.default_rng(0).integers(1, len(whole), 20):
        for kept in (whole[:place], whole[:place] + whole[place + 1 :], whole[: place + 1] + whole[place:]):
            Path("a.dat").write_text("".join(kept))
            try:
                assert np.allclose(read_frames("a.dat"), made.values()[1])
            except InputError:
                refused += 1
    assert refused > 50


def test_inspect_gives_a_setup_from_the_files_electrodes(capsys):
    Path("disc.ohm").write_text(unified(made.values()[1], radius=0.25))
    assert main(["inspect", "disc.ohm"]) == 0
    Path("setup.yaml").write_text(capsys.readouterr().out)
    assert load_setup("setup.yaml").electrodes.domain.radius == pytest.approx(0.25)
    summary = reconstructed("disc.ohm --setup setup.yaml")
    assert_objects(summary["frames"][0]["objects"][:1], [("r", made.PLACE / 4)], 0.02)
    assert "not where the file places them" not in str(summary["warnings"])
    assert "not where the file places them" in str(reconstructed("disc.ohm --setup goemf")["warnings"])


def test_an_excel_97_workbook():
    book = xlwt.Workbook()
    sheet = book.add_sheet("tank")
    for row, cells in enumerate([("reference", "target"), *made.values().T.tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save("tank.xls")
    assert_rod("tank.xls --setup goemf")


def test_a_serial_log_with_marker_lines():
    Path("log.txt").write_text("".join("f\n" + lines(frame.reshape(16, 13)) for frame in made.values()))
    assert_rod("log.txt --setup goemf --reference-frames 1")


def test_a_row_of_units_does_not_hide_the_header():
    Path("a.csv").write_text("reference,target\nV,V\n" + lines(made.values().T, separator=","))
    assert_rod("a.csv --setup goemf")


def test_two_columns_of_one_table():
    Path("a.csv").write_text("Saline,Rod\n" + lines(made.values().T, separator=","))
    Path("saline.csv").write_text(lines(made.values()[0]))
    assert_rod("a.csv --setup goemf --column Rod --reference-column Saline")
    assert_rod("a.csv --setup goemf --column Rod --reference saline.csv")
    warnings = reconstructed("a.csv --setup goemf --column Rod --reference a.csv")["warnings"]
    assert any("equal the reference" in line and "--reference-column" in line for line in warnings)


def test_the_first_channel_is_no_header_and_own_gains_are_no_leak():
    Path("channels.csv").write_text("a,b,m,n\n" + lines(NUMBERS[made.HALF], separator=","))
    setup = {"preset": "goemf", "protocol": {"channels": "channels.csv", "gains": True}}
    Path("setup.yaml").write_text(yaml.safe_dump(setup))
    assert len(load_setup("setup.yaml").places) == 104
    np.save("a.npy", np.frombuffer(made.sheffield(), "<f4").reshape(2, 104))
    assert_rod("a.npy --setup setup.yaml --reference-frames 1")


def test_a_preset_gives_one_result_from_the_devices_file_and_from_a_table():
    Path("a.raw").write_bytes(made.sheffield())
    np.save("b.npy", read_frames("a.raw"))
    own, table = (
        reconstructed(f"{name} --setup sheffield --reference-frames 1")["frames"][1]
        for name in ("a.raw", "b.npy")
    )
    assert own["verdict"] == table["verdict"] == "reliable"
    assert own["objects"][0]["area"] == pytest.approx(table["objects"][0]["area"])


@pytest.mark.parametrize(
    ("name", "word"), [("a.mes", "Infivision"), ("a.et3", "FMMU"), ("a.dat", "no known format")]
)
def test_a_size_names_no_device(name, word, capsys):
    Path(name).write_bytes(made.goemf())
    message = refusal(f"{name} --setup kit4 --reference-frames 1", capsys)
    assert word in message
    assert "as a table" in message


def test_a_get_file_that_starts_like_utf_16():
    Path("a.get").write_bytes(b"\xff\xfe" + made.goemf()[2:])
    assert read_frames("a.get").shape == (2, 208)


def test_openeit_frames_without_line_ends():
    Path("o.txt").write_bytes(made.openeit().replace(b"\r\n", b""))
    assert np.allclose(read_frames("o.txt"), made.values(made.FIXED))


def test_hdf5_brings_its_patterns():
    order = np.random.default_rng(0).permutation(208)
    with h5py.File("a.h5", "w") as file:
        file["VERSION"] = 2023.4
        group = file.create_group("data/tank")
        group["Meas.V.Abs"] = np.abs(made.values()[:, order]).T
        for pair, name in (((0, 1), "Stim.I.{:02}(A)"), ((3, 2), "Meas.V.{:02}(V)")):
            for electrode in range(16):
                high, low = (made.ROTATING[order][:, pair] == electrode).T
                group["protocol/" + name.format(electrode + 1)] = 1.0 * high - low
    assert_rod("a.h5 --setup goemf --reference-frames 1")
