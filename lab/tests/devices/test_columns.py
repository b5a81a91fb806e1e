"""Tables and variables as people keep them."""

from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

from eitshape import InputError, load_setup, read_frames
from recordings import FIXED, ROTATING, assert_rod, reconstructed, refusal, values

COUNT = np.arange(208)
TABLES = {
    "counted": lambda v: {"injection": COUNT // 13, "measurement": COUNT % 13, "voltage": v},
    "timed": lambda v: {"time_s": COUNT / 99, "U [mV]": v, "current": 1.001 + 0 * v, "std": v / 99},
    "polar": lambda v: {"magnitude": v, "phase_deg": -8.0 + 0 * v},
    "series": lambda v: {0: v},
    "framed": lambda v: {"frame": [1], "t": [0.5]} | {f"v{i}": [value] for i, value in enumerate(v)},
}


@pytest.mark.parametrize("name", TABLES)
def test_the_voltage_is_found_by_its_name(name):
    for stem, frame in zip(("empty", "rod"), values(FIXED)):
        pd.DataFrame(TABLES[name](frame)).to_csv(f"{stem}.csv", index=False)
    np.testing.assert_allclose(np.abs(read_frames("rod.csv")), values(FIXED)[1:])
    assert_rod("rod.csv --reference empty.csv --setup goemf")


def test_named_electrodes_in_any_order(capsys):
    table = pd.DataFrame(ROTATING + 1, columns=list("abmn")).assign(reference=values()[0], target=values()[1])
    table.sample(frac=1, random_state=0).to_csv("both.csv", index=False)
    assert_rod("both.csv --setup goemf")
    for seed, column in enumerate(["reference", "target"]):
        own = table[[*"abmn", column]].rename(columns={column: "x"}).assign(y=0.5)
        own.sample(frac=1, random_state=seed).to_csv(f"{column}.csv", index=False)
    assert_rod("target.csv --reference reference.csv --column x --setup goemf")
    assert "Choose from: a, b, m, n, x, y" in refusal("target.csv --column z --setup goemf", capsys)


def test_listed_channels_on_a_preset():
    channels = np.random.default_rng(0).permutation(ROTATING)[:150]
    np.savetxt("list.csv", channels + 1, "%d", ",", header="a,b,m,n", comments="")
    Path("tank.yaml").write_text("preset: goemf\nprotocol: {channels: list.csv}")
    np.save("frames.npy", values(channels))
    assert_rod("frames.npy --reference-frames 1 --setup tank.yaml")


@pytest.mark.parametrize(
    "kept", [FIXED[:, 2] > FIXED[:, 0], ~np.isin((FIXED[:, 2] - FIXED[:, 0]) % 16, [2, 14])]
)
def test_protocols_that_omit_values(kept):
    np.savetxt("frames.txt", values(FIXED[kept]))
    assert_rod("frames.txt --reference-frames 1 --setup goemf")


def test_frames_as_blocks():
    np.savetxt("frames.txt", values(FIXED).reshape(-1, 13))
    assert_rod("frames.txt --reference-frames 1 --setup goemf")


def test_structs_sparse_matrices_and_octave(capsys):
    empty, rod = values(FIXED)
    savemat("a.mat", {"vh": sparse.csc_array(empty[:, None]), "vi": {"type": "data", "meas": rod}})
    assert_rod("a.mat:vi --reference a.mat:vh --setup goemf")
    assert "vh (208 × 1), vi" in refusal("a.mat --setup goemf", capsys)
    block = "# name: {}\n# type: matrix\n# rows: 208\n# columns: 1\n{}\n\n"
    blocks = (block.format(name, "\n".join(map(str, frame))) for name, frame in (("vh", empty), ("vi", rod)))
    Path("b.mat").write_text("# Created by Octave\n" + "".join(blocks))
    assert_rod("b.mat:vi --reference b.mat:vh --setup goemf")


@pytest.mark.parametrize("word", ["", '""', "-nan(ind)"])
def test_a_lost_value_keeps_its_place(word):
    Path("a.csv").write_text("\n".join(word if i == 5 else str(v) for i, v in enumerate(values()[0])))
    np.testing.assert_array_equal(read_frames("a.csv")[0], np.where(COUNT == 5, np.nan, values()[0]))


def test_hdf5_is_read_as_stored_and_an_empty_array_is_none():
    with h5py.File("a.h5", "w") as file:
        file["U"] = np.arange(6.0).reshape(2, 3)
        file["none"] = np.zeros(2, "u8")
        file["none"].attrs["MATLAB_empty"] = 1
    assert read_frames("a.h5").tolist() == [[0, 1, 2], [3, 4, 5]]


@pytest.mark.parametrize("key", ["direction", "first_angle"])
def test_a_blank_key_does_not_mirror_the_picture(key):
    Path("tank.yaml").write_text(f"electrodes:\n  count: 16\n  {key}:\n")
    with pytest.raises(InputError, match=f"{key}: the key has no value"):
        load_setup("tank.yaml")


def test_the_note_names_both_parts_of_a_complex_value():
    for stem, frame in zip(("empty", "rod"), values(FIXED)):
        pd.DataFrame({"real": frame, "imag": 0.1 * frame}).to_csv(f"{stem}.csv", index=False)
    notes = reconstructed("rod.csv --reference empty.csv --setup goemf")["notes"]
    assert "The voltages are read from real, imag." in notes
