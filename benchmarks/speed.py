"""Speed and memory beside the baselines, all in one run: ./run python benchmarks/speed.py"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from cases import seconds


def report(what: str, value: str, target: str = "") -> None:
    print(f"| {what} | {value} | {target} |", flush=True)


def main(scratch: Path) -> None:
    def measure(*arguments: object) -> dict[str, float]:
        command = [
            sys.executable,
            Path(__file__).with_name("cases.py"),
            *map(str, arguments),
            scratch / "frames.npy",
        ]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()[-1])

    def dense_system() -> dict[str, float]:
        try:
            return measure("dense", 1) | {"symmetric": True}
        except subprocess.CalledProcessError:  # some builds of OpenBLAS crash at this size
            return measure("dense", 0) | {"symmetric": False}

    def cost(case: dict[str, float]) -> str:
        return f"{case['seconds']:.3g} s, {case['mb']:.0f} MB"

    print(f"{os.cpu_count()} cores\n\n| Measurement | Result | Target |\n| --- | --- | --- |")
    ours, dense, iterative, frames = (
        measure("disk", 32, 0.02),
        dense_system(),
        measure("iterative"),
        measure("frames"),
    )
    report(f"First image, m = 32, {ours['cells']} cells", cost(ours), "under 300 MB")
    report(
        f"The paper's dense system, by {'Cholesky' if dense['symmetric'] else 'LU'}",
        f"{cost(dense)}: {dense['seconds'] / ours['seconds']:.0f} times slower",
        "400",
    )
    report(
        f"Conjugate gradients, {iterative['steps']} steps to an error of {iterative['error']:.0e}",
        f"{iterative['seconds'] / ours['seconds']:.1f} times slower to the first image, "
        f"{iterative['frame'] / frames['fixed']:.0f} times for each further one",
    )
    ratios = (
        frames["fixed"] / frames["product"],
        frames["auto"] / frames["product"],
        frames["stack"] / frames["stack_product"],
    )
    report(
        "One more frame over a 256 × M product",
        "{:.2f} with a given α, {:.2f} with auto, {:.2f} in a stack".format(*ratios),
        "1.5",
    )
    fine = measure("disk", 32, 0.02 / 10**0.5)
    growth = (fine[key] / ours[key] for key in ("cells", "seconds", "mb"))
    report("A finer mesh", "{:.1f} times the cells, {:.1f} the time, {:.1f} the memory".format(*growth), "12")
    report("m = 128, h = 0.01", cost(measure("disk", 128, 0.01, 1)), "4 GB")
    report("First image in an ellipse", cost(measure("domain")), "1 s")
    helping = seconds(lambda: subprocess.run(["eitshape", "--help"], check=True, capture_output=True), 5)
    report("`eitshape --help`", f"{helping:.2f} s", "0.3 s")

    measure("save_frames", 16)
    tank, peer = measure("tank", 16, 0.0298), measure("pyeit")
    report(f"First image, 16 electrodes, {tank['cells']} cells", cost(tank))
    slower, larger = peer["seconds"] / tank["seconds"], peer["mb"] / tank["mb"]
    report(
        f"pyEIT's JAC, {peer['cells']} cells",
        f"{cost(peer)}: {slower:.0f} times slower, {larger:.0f} times larger",
        "60 and 10",
    )
    fine = measure("tank", 16, 0.0298 / 10**0.5)
    growth = (fine[key] / tank[key] for key in ("cells", "seconds", "mb"))
    report("A finer tank", "{:.1f} times the cells, {:.1f} the time, {:.1f} the memory".format(*growth), "12")
    ball = measure("ball")
    report(f"First image on the ball, m = 80, {ball['cells']} cells", cost(ball), "5 s, 1 GB")
    measure("save_cylinder")
    cylinder, peer = measure("cylinder", 0.13), measure("pyeit_cylinder", 0.16)
    report(
        f"First image in a cylinder, 32 electrodes, {cylinder['cells']} cells", cost(cylinder), "10 s, 1 GB"
    )
    slower = peer["seconds"] / cylinder["seconds"]
    report(f"pyEIT's JAC there, {peer['cells']} cells", f"{cost(peer)}: {slower:.0f} times slower", "20")
    long = measure("recording", 10_000)
    pace = f"{10_000 / long['seconds']:.0f} frames a second, {long['all_mb']:.0f} MB in all processes"
    report("The command on 10,000 frames of 16 electrodes", pace, "50, 500 MB")
    short = measure("recording", 1000)
    longer = (long[key] / short[key] for key in ("seconds", "all_mb"))
    report("Against 1,000 frames", "{:.1f} times the time, {:.1f} the memory".format(*longer), "10 and 1")
    measure("save_frames", 64)
    large = measure("tank", 64, 0.0121, 1)
    report(f"64 electrodes, {large['cells']} cells", cost(large), "4 GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
