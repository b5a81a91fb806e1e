"""Files as devices write them, built from the layouts alone, with a rod at a known place."""

import json
import struct
from functools import cache
from pathlib import Path

import numpy as np

from eitshape import load_setup
from eitshape.cli.main import main
from eitshape_lab.electrodes.model import simulate_transfer
from support import assert_objects, disks

PATIENT = "Zyxwvut"
PLACE = 0.4 + 0.3j


@cache
def potentials(preset, place=PLACE):
    """(2, injections, electrodes): the empty tank, and the rod."""
    setup = load_setup(preset)
    full, empty = simulate_transfer(disks((place, 0.2, 0.05)), setup.electrodes, h=0.1)
    return np.array([setup.potentials(empty), setup.potentials(full)])


ROTATING = np.array(
    [(i, (i + 1) % 16, j % 16, (j + 1) % 16) for i in range(16) for j in range(i + 2, i + 15)]
)
HALF = ROTATING[:, 2] > ROTATING[:, 0]
FIXED = ROTATING[np.lexsort([ROTATING[:, 2], ROTATING[:, 0]])]


def values(channels=ROTATING, place=PLACE):
    a, _, m, n = channels.T
    return potentials("goemf", place)[:, a, n] - potentials("goemf", place)[:, a, m]


def goemf(frames=None):
    return (
        np.pad(values() if frames is None else frames, [(0, 0), (0, 48)], constant_values=7)
        .astype("<f4")
        .tobytes()
    )


def sheffield():
    return (1000 * values()[:, HALF] / values()[0, HALF] * np.linspace(0.8, 1.5, 104)).astype("<f4").tobytes()


def draeger(version=51):
    text = f"\r\n---Draeger EIT-Software---\r\nName: {PATIENT}\r\nFramerate [Hz]: 20\r\n".encode()
    raw = struct.pack("<3i", version, 12 + len(text), 0) + text + b"**\r\n\r\n\r\n"
    for number, frame in enumerate(values()):
        readings = np.zeros(600)
        readings[322:530] = np.arange(208)
        readings[:208] = (frame + 0.00019607 * np.arange(208)) / 0.00098242
        raw += (
            np.append(0.5 + number / 20 / 86400, readings)
            .tobytes()
            .ljust({32: 5200}.get(version, 5495), b"\0")
        )
    return raw


def swisstom():
    header = bytearray(2264)
    struct.pack_into(">i16xi", header, 0, 3, 2)
    header[24 : 24 + 14] = PATIENT.encode("utf-16-be")
    struct.pack_into(">4f2i", header, 2024, 10, 5, 100, 0, 4, 32)
    for number, frame in enumerate(potentials("swisstom")):
        counts = (1e8 * np.exp(2j) * (frame - np.roll(frame, -5, axis=1))).view(float).astype("<i4")
        body = struct.pack("<8s13i", b"siwSmots", 0, 8520, 0, 0, 0, 0, 0, 0, 12, 0, 256, 8192, 0)
        header += struct.pack(">qi", 100 * number, 8520) + body + bytes(268) + counts.tobytes()
    return bytes(header)


def openeit():
    return "".join(f"magnitudes: {', '.join(map(str, frame))},\r\n" for frame in values(FIXED)).encode()


def sciospec(frame, header=18, mode=1):
    lines = [header, 2, PATIENT, "2020.01.01. 12:00:00.000", 1e4, 1e4, 0, 1, 0.001, 10, 0, 1, 1, mode, 1, 1]
    lines += ["MeasurementChannels: " + ",".join(map(str, range(1, 17))), "Other: 1,2", "more", "more"]
    lines = [header, *lines[2:10]] if header == 9 else lines[:header]
    for source, row in enumerate(potentials("goemf")[frame]):
        row = row if mode == 1 else row - np.roll(row, -{2: 1, 3: 3, 4: 5}[mode])
        lines += [f"{source + 1} {(source + 1) % 16 + 1}", "\t".join(map(str, (row + 0j).view(float)))]
    return ("\n".join(map(str, lines)) + "\n").encode()


def reconstructed(line):
    assert main(["reconstruct", *line.split(), "--h", "0.08", "-o", "out"]) == 0
    return json.loads(Path("out", Path(line.split()[0].split(":")[0]).stem, "summary.json").read_text())


def assert_rod(line):
    frame = reconstructed(line)["frames"][-1]
    assert_objects(frame["objects"], [("r", PLACE)], 0.05)
    assert frame["verdict"] == "reliable", frame["reasons"]


def refusal(line, capsys):
    capsys.readouterr()
    assert main(["reconstruct", *line.split(), "-o", "out"]) == 2
    *_, message = capsys.readouterr().err.splitlines()  # a slow machine shows progress first
    return message
