"""One forward model, the phase, two frequencies, and no reference."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from eitshape import InputError, Reconstructor, load_setup, simulate
from eitshape.cli.main import main
from eitshape.forward.closed_forms import eccentric_disk
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.shapes.scores import dice
from eitshape.shapes.shape import labels_of
from eitshape_lab.benchmark import kit4
from eitshape_lab.benchmark.mismatches import scenes_of_each_kind
from eitshape_lab.electrodes.model import simulate_transfer
from eitshape_lab.recordings.inspection import inspect_file
from recordings import reconstructed
from support import assert_objects, disks, distance

SETUP = {"electrodes": {"count": 16}}
PLACE = 0.4 + 0.3j


def rod(conductivity, center=PLACE, radius=0.25):
    place = [center.real, center.imag]
    return {
        "inclusions": [{"shape": "disk", "center": place, "radius": radius, "conductivity": conductivity}]
    }


def noisy(values, generator, noise=0.001):
    real, imaginary = generator.normal(0, noise, (2, *values.shape))
    return values * (1 + real + 1j * imaginary if np.iscomplexobj(values) else 1 + real)


@pytest.fixture(scope="module")
def tank():
    return Reconstructor.for_setup(SETUP, 0.06)


@pytest.mark.parametrize("phase", [0, 0.4j])
def test_the_jacobian_is_the_derivative_of_the_forward_model(tank, phase):
    generator = np.random.default_rng(0)
    for solver in (tank, Reconstructor.for_disk(8, 0.1)):
        logs, step = generator.normal(size=(2, len(solver.cells))) * (0.3 + phase)
        higher, lower = (solver.forward(np.exp(logs + sign * 1e-5 * step)).ravel() for sign in (1, -1))
        assert distance(solver.jacobian(np.exp(logs)) @ step, (higher - lower) / 2e-5) < 1e-6
    assert distance(tank.jacobian(np.ones(len(tank.cells))), tank.sensitivity) < 1e-9


def test_a_complex_disk_against_its_closed_form():
    sigma = 0.5 + 0.8j
    data = simulate(rod(sigma), m=16)
    assert distance(data, eccentric_disk(PLACE, 0.25, sigma, 16)) < 1e-4
    k = np.arange(1, 9).repeat(2)
    reflected = (sigma - 1) / (sigma + 1) * 0.5 ** (2 * k)
    assert distance(simulate(rod(sigma, 0j, 0.5), m=16), np.diag(2 * reflected / (1 + reflected) / k)) < 1e-4
    result = Reconstructor.for_disk(16, 0.05).reconstruct(data, part="imaginary")
    assert_objects(result.objects[0], [("c", PLACE)], 0.03)


@pytest.mark.parametrize("method", ["gauss_newton", "total_variation"])
def test_a_rival_runs_on_electrodes(tank, method):
    data, empty = simulate(rod(0.2), setup=SETUP, noise=0.01)
    assert_objects(tank.reconstruct(data, empty, method=method).objects[0], [("r", PLACE)], 0.05)


def test_the_part_that_is_not_imaged_is_a_reason_for_doubt(tank):
    generator = np.random.default_rng(0)
    data, empty = (noisy(item + 0j, generator) for item in simulate(rod(0.99 + 0.15j), setup=SETUP))
    result = tank.reconstruct(data, empty)
    assert result.verdicts == ["doubtful"] and "--part imaginary" in " ".join(result.reasons[0])
    plain = noisy(simulate(rod(0.2), setup=SETUP)[0] + 0j, generator)
    assert tank.reconstruct(plain, empty).verdicts == ["reliable"]


@pytest.mark.slow
def test_nine_of_ten_rods_by_phase_and_by_frequency(tank):
    hits = np.zeros(2)
    for generator in map(np.random.default_rng, range(10)):
        center = generator.uniform(0, 0.6) * np.exp(2j * np.pi * generator.random())
        (turned, empty), (low, _), (high, _) = (
            simulate(rod(sigma, center, 0.2), setup=SETUP) for sigma in (np.exp(0.15j), 0.3, 0.6 + 0.1j)
        )
        phase = tank.reconstruct(noisy(turned, generator), noisy(empty + 0j, generator), part="imaginary")
        frames = noisy(high / (1.2 + 0.1j), generator), noisy(low + 0j, generator)
        for index, result in enumerate((phase, tank.reconstruct(*frames, difference="frequency"))):
            found = [complex(*item["center"]) for item in result.objects[0]]
            hits[index] += len(found) == 1 and abs(found[0] - center) < 0.1
    assert hits.min() >= 9


def test_a_file_with_several_frequencies_gives_a_spectrum(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    setup, sigmas = load_setup(SETUP), np.array([0.7, 0.85 + 0.1j, 1.2 + 0.05j])
    transfers = [
        simulate_transfer(disks((PLACE, 0.25, sigma)), setup.electrodes, h=0.1)[0] for sigma in sigmas
    ]
    potentials = np.array([setup.potentials(item) / (1 + 0.1j * n) for n, item in enumerate(transfers)])
    lines = [9, "tank", "2020.01.01. 12:00:00.000", 1e3, 1e5, 1, 3, 0.001, 10]
    for source in range(16):
        lines += [f"{source + 1} {(source + 1) % 16 + 1}"]
        lines += ["\t".join(map(str, row.view(float))) for row in potentials[:, source]]
    Path("a.eit").write_text("\n".join(map(str, lines)))
    Path("s.yaml").write_text("electrodes: {count: 16}")
    found = inspect_file(Source.parse("a.eit"), None)
    assert (
        found.facts["frequencies"] == "1000, 10000, 100000 Hz" and "--difference frequency" in found.command
    )
    frames = reconstructed("a.eit --setup s.yaml --difference frequency")["frames"]
    assert [frame["frequency"] for frame in frames] == pytest.approx([1e4, 1e5])
    spectrum, kappas = pd.read_csv("out/a/spectrum.csv"), 2 * (sigmas - 1) / (sigmas + 1)
    changes = (spectrum.kappa_real + 1j * spectrum.kappa_imaginary).to_numpy()
    assert distance(changes / changes[-1], (kappas - kappas[0]) / (kappas[-1] - kappas[0])) < 0.05
    assert 0.5 < abs(changes[-1] / (kappas[-1] - kappas[0])) < 2 and Path("out/a/spectrum.png").is_file()


def test_absolute_gives_siemens_per_metre():
    setup = {"domain": {"radius": 0.1, "depth": 0.05}, "protocol": {"current": 0.002}} | SETUP
    values = simulate(rod(0.5, 0.03 + 0.02j, 0.03), setup={"domain": {"radius": 0.1}} | SETUP)[0]
    volts, words = noisy(values, np.random.default_rng(0)) * 0.002 / (0.4 * 0.05), []
    solver = Reconstructor.for_setup(setup, 0.06)
    result = solver.reconstruct(volts, method="absolute", progress=words.append)
    assert_objects(result.objects[0], [("r", 0.3 + 0.2j)], 0.05, radius=0.1)
    assert result.background_conductivity == pytest.approx([0.4], rel=0.02)
    assert np.median(result.sigma) == pytest.approx(0.4, rel=0.03) and words
    assert result.objects[0][0]["conductivity"] == pytest.approx(0.5, rel=0.25)
    assert "--method absolute" in " ".join(solver.reconstruct(volts).reasons[0])


def test_absolute_says_that_it_takes_no_alpha(tank):
    result = tank.reconstruct(simulate(rod(0.5), setup=SETUP)[0], method="absolute", alpha=1.0)
    assert result.origin["alpha_rule"] == "auto" and "α is not used" in str(result.warnings)


def test_absolute_doubts_values_that_could_hide_anything(tank):
    values = noisy(simulate(rod(0.5), setup=SETUP)[0], np.random.default_rng(0), 0.25)
    assert tank.reconstruct(values, method="absolute").verdicts == ["doubtful"]


def test_what_is_out_of_scope_is_refused(tank):
    with pytest.raises(InputError, match="background"):
        load_setup(SETUP | {"background": rod(1 + 1j)})
    deep = {"domain": {"radius": 1, "height": 1}, "electrodes": {"count": 16, "z": 0.5}}
    with pytest.raises(InputError, match="two dimensions"):
        Reconstructor.for_setup(deep, 0.3).reconstruct(np.ones(256), method="absolute")
    with pytest.raises(InputError, match="no imaginary part"):
        tank.reconstruct(*simulate(rod(2), setup=SETUP), part="imaginary")


@pytest.mark.slow
def test_absolute_doubts_a_wrong_outline_and_a_deep_tank():
    wanted = "wrong outline", "deep tank"
    cases = [scene.load() for scene in scenes_of_each_kind(3) if scene.parameters["trial"] in wanted]
    results = [
        Reconstructor.for_setup(case.setup).reconstruct(case.frames[0], method="absolute") for case in cases
    ]
    assert [result.verdicts for result in results] == [["doubtful"]] * 2


@pytest.mark.slow
def test_absolute_on_measured_tanks(data):
    def absolute(preset, name):
        values = read_array(Source.parse(f"{preset}/{name}", data), usual=["Uel"])
        return Reconstructor.for_setup(preset).reconstruct(values, method="absolute")

    scores = [
        dice(absolute("kit4", f"datamat_{case}.mat").labels[0], labels_of(kit4.pictured_shapes(case)))
        for case in kit4.CASES
    ]
    assert np.mean(scores) == pytest.approx(0.81, abs=0.02)
    assert absolute("kit4", "datamat_1_0.mat").objects == [[]]
    [objects] = absolute("act3", "ACT2000r.txt").objects
    assert_objects(
        objects, [("c", 0.05 - 0.5j), ("r", -0.48 + 0.17j), ("r", 0.53 + 0.14j)], 0.15, radius=0.15
    )
    assert sorted(item["conductivity"] for item in objects) == pytest.approx([0.47, 0.5, 2.7], rel=0.05)


def test_complex_files_are_read_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rod.yaml").write_text(
        "inclusions: [{shape: disk, center: [0.4, 0.3], radius: 0.25, conductivity: 1-0.3j}]"
    )
    assert main(["simulate", "rod.yaml", "--m", "16", "--noise", "1%", "-o", "V.csv"]) == 0
    assert_objects(reconstructed("V.csv --part imaginary")["frames"][0]["objects"], [("r", PLACE)], 0.05)
