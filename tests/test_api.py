"""Simulating, saving, loading and evaluating, and functions of one's own."""

import json
import subprocess
import sys
import time

import numpy as np
import pytest
from scipy import sparse

import eitshape
from eitshape import InputError, Reconstructor, load_result, simulate
from eitshape.cli.main import main
from eitshape.common.progress import announced
from eitshape.forward.closed_forms import eccentric_disk
from eitshape.forward.noise import add_noise
from eitshape.inverse import zernike
from support import assert_survives_a_file_and_a_pickle, distance, matrix_of

V = matrix_of("disk")[:8, :8]


@pytest.mark.parametrize(("degree", "method"), [(2, "direct"), (0, "refined")])
def test_a_result_survives_a_file_and_a_pickle(tmp_path, degree, method):
    solver = Reconstructor.for_disk(8, "1/8", degree=degree)
    result = solver.reconstruct([V, np.nan * V], alpha="paper", noise="1%", method=method)
    assert_survives_a_file_and_a_pickle(result, tmp_path)


def test_evaluate_gives_the_full_degree():
    points = np.random.default_rng(0).uniform(-0.7, 0.7, (5, 40, 2))
    exact = zernike.evaluate(zernike.regularised(V, 1e-3), points)
    results = [Reconstructor.for_disk(8, 0.1, degree=k).reconstruct(V, alpha=1e-3) for k in range(3)]
    errors = [distance(result.evaluate(points)[0], exact) for result in results]
    assert errors[0] > 5 * errors[1] > 25 * errors[2]
    assert np.isnan(results[2].evaluate([[1, 0], [1.01, 0]])).tolist() == [[False, True]]


def test_simulate_gives_what_the_command_writes(tmp_path):
    assert main(["simulate", "two-circles", "--m", "8", "--noise", "1%", "-o", str(tmp_path / "V.npy")]) == 0
    np.testing.assert_array_equal(np.load(tmp_path / "V.npy"), simulate("two_circles", m=8, noise="1%"))


def test_own_functions_equal_ours_when_they_say_the_same():
    def depth(depths, length):
        return (1 + length) / (depths + length)

    def mass(volumes):
        return sparse.diags_array(volumes)

    for own, ours in ((depth, "depth"), (mass, "l2")):
        found = Reconstructor.for_disk(8, 0.1, penalty=own).reconstruct(
            V, alpha=lambda noise: noise / 10, noise=0.01
        )
        expected = Reconstructor.for_disk(8, 0.1, penalty=ours).reconstruct(V, alpha=1e-3)
        assert distance(found.kappa, expected.kappa) < 1e-9

    def area(true_labels):
        return (true_labels > 0).mean() * 4

    assert found.score("disk", area)[0]["area"] == pytest.approx(np.pi / 16, rel=0.01)


def broken(spectrum):
    return spectrum[10**6]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda s: s.reconstruct(V, alpha=broken),
            rf"test_api.py, line {broken.__code__.co_firstlineno + 1}: Index",
        ),
        (lambda s: s.reconstruct(V, alpha=lambda: -1), "above 0"),
        (lambda s: s.reconstruct(V, alpha=lambda data: 1), "any of eigenvalues"),
        (lambda s: s.reconstruct(V, noise="much"), "noise"),
        (lambda s: s.reconstruct("V.csv"), "read_frames"),
        (lambda s: s.reconstruct(V).evaluate([1, 2, 3]), "shape"),
        (lambda s: s.reconstruct(V).plot(4), "no frame 4"),
        (lambda s: s.reconstruct(V).save(None), "folder"),
        (lambda s: Reconstructor.for_disk(h=None), "h: "),
        (lambda s: Reconstructor.for_disk(8, 0.2, penalty=lambda: [1, 2]), "each cell"),
        (lambda s: simulate(None), "inclusions"),
        (lambda s: simulate("disk", m=8, setup="kit4"), "leave them out"),
        (lambda s: load_result("nowhere"), "no summary.json"),
    ],
)
def test_bad_input_raises_input_error(call, cause):
    with pytest.raises(InputError, match=cause):
        call(Reconstructor.for_disk(8, 0.2))


def test_a_damaged_or_newer_result_is_refused(tmp_path):
    Reconstructor.for_disk(8, 0.2).reconstruct(V).save(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    for text, cause in ((json.dumps(summary | {"format": 2}), "upgrade"), ("{", "damaged")):
        (tmp_path / "summary.json").write_text(text)
        with pytest.raises(InputError, match=cause):
            load_result(tmp_path)


def test_names_complete():
    assert {"simulate", "load_result", "Reconstructor"} <= set(dir(eitshape))
    assert all(hasattr(eitshape, name) for name in dir(eitshape))


@pytest.mark.parametrize("m", [8, 16])
@pytest.mark.parametrize("kind", ["bump", "disk"])
def test_auto_is_near_the_best_with_few_currents(m, kind):
    shape = {"inclusions": [{"shape": kind, "center": [0.2, 0.1], "radius": 0.45, "conductivity": 1.5}]}
    solver, data, alphas = Reconstructor.for_disk(m, 0.1), simulate(shape, m), []
    for noise in (0.001, 0.01, 0.05):
        frames = [add_noise(data, noise, seed) for seed in range(4)]
        results = [solver.reconstruct(frames, alpha=alpha) for alpha in ("auto", *np.logspace(-7, -2, 6))]
        auto, *fixed = (np.mean([row["l2_error"] for row in result.score(shape)]) for result in results)
        assert auto < 1.25 * min(fixed)
        alphas.append(np.median(results[0].alpha))
    assert alphas[0] < alphas[2]


def test_a_symmetrised_matrix_keeps_its_alpha():
    data, solver = add_noise(matrix_of("disk"), 0.01, seed=0), Reconstructor.for_disk(32, 0.08)
    plain, symmetric = solver.reconstruct([data, (data + data.T) / 2]).alpha
    assert 0.5 < symmetric / plain < 2


@pytest.mark.slow
def test_tiny_cells_on_the_wall():
    grazing = {"inclusions": [{"shape": "disk", "center": [0.6, 0.3], "radius": 0.329, "conductivity": 2}]}
    assert distance(simulate(grazing, 8), eccentric_disk(0.6 + 0.3j, 0.329, 2, 8)) < 1e-3


def test_sides_that_nearly_touch_are_named():
    def pair(gap):
        left, right = [[-0.4, -0.3], [0, -0.3], [0.1, 0.3]], [[gap, -0.3], [0.4, 0], [0.1 + gap, 0.3]]
        return {"inclusions": [{"shape": "polygon", "vertices": v, "conductivity": 2} for v in (left, right)]}

    with pytest.raises(InputError, match="inclusion 1 and inclusion 2 nearly touch"):
        simulate(pair(3e-7), 8)
    assert distance(simulate(pair(0), 8), simulate(pair(1e-3), 8)) < 0.01


def test_a_program_may_set_its_locale():
    code = "import locale, eitshape; locale.setlocale(locale.LC_ALL, ''); eitshape.simulate('disk', 2)"
    subprocess.run([sys.executable, "-c", code], env={"LC_ALL": "C.UTF-8"}, check=True)


def test_a_long_step_shows_that_it_is_alive(capsys, monkeypatch):
    monkeypatch.setattr("eitshape.common.progress.DELAY", 0.01)
    monkeypatch.setattr("eitshape.common.progress.LOG_INTERVAL", 0.15)
    with announced("simulating"):
        time.sleep(0.5)
    assert "simulating: " in capsys.readouterr().err
