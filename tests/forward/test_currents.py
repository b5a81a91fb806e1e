"""Currents other than the paper's: their V, their solver, their files, and what is refused."""

import json

import numpy as np
import pytest

from eitshape import InputError, Reconstructor, load_result, simulate
from eitshape.cli.main import main
from eitshape.forward.closed_forms import eccentric_disk
from eitshape.geometry.medium import Medium
from eitshape.inverse.alpha import paper_alpha
from eitshape.inverse.enclosure import _closed_form
from eitshape.io.descriptions.currents import with_currents
from support import assert_objects, distance

SPOT = {"inclusions": [{"shape": "disk", "center": [0.5, 0.1], "radius": 0.2, "conductivity": 3}]}
FOCUSED = "focused(x=0.6, y=0, radius=0.3)"
OVAL = {
    "outline": [[2 * np.cos(t), 1.5 * np.sin(t)] for t in np.linspace(1, 1 + 2 * np.pi, 60, endpoint=False)]
}


def waves(position, m):
    """The paper's currents on the unit disk."""
    angles = 2 * np.pi * (np.arange(m)[:, None] // 2 + 1) * position
    return np.where(np.arange(m)[:, None] % 2, np.cos(angles), np.sin(angles)) / np.sqrt(np.pi)


def boxes(position, m):
    electrodes = (position * (m + 1)).astype(int) == np.arange(m + 1)[:, None]
    return electrodes[:-1] * 1.0 - electrodes[1:]


def cosines(position, m):
    return np.cos(2 * np.pi * np.arange(1, m + 1)[:, None] * position)


def coefficients(currents, m):
    return with_currents(Medium(), currents, m).currents.coefficients


@pytest.mark.parametrize("forward", ["elements", "integral"])
@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("seed", [0, 1])
def test_combinations_of_waves_give_the_change_of_basis(forward, linear, seed):
    mixing = 10.0 ** (3 * seed) * np.random.default_rng(seed).normal(size=(16, 5))
    found = simulate(
        SPOT, 5, currents=lambda position, m: mixing.T @ waves(position, 16), forward=forward, linear=linear
    )
    whole = simulate(SPOT, 16, forward="integral", linear=linear)
    assert distance(found, mixing.T @ whole @ mixing) < (1e-7 if forward == "integral" else 3e-4)


def test_currents_that_jump_give_the_closed_form():
    ends, frequencies = 2 * np.pi * np.arange(9) / 8, np.arange(1, 101)[:, None]
    integrals = np.diff(np.exp(1j * frequencies * ends)) / (1j * frequencies * np.sqrt(np.pi))
    of_electrodes = np.stack([integrals.imag, integrals.real], axis=1).reshape(200, 8)
    series = -np.diff(of_electrodes)
    expected = series.T @ eccentric_disk(0.5 + 0.1j, 0.2, 3, 200) @ series
    assert distance(simulate(SPOT, 7, currents=boxes), expected) < 3e-4


@pytest.mark.parametrize("arc", [None, [0.9, 1.3]])
def test_densities_are_in_the_units_of_the_domain_and_count_from_its_first_point(arc):
    domain = OVAL | ({"arc": arc} if arc else {})
    corners = np.array(OVAL["outline"])
    perimeter = np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1).sum()
    mixing = np.random.default_rng(0).normal(size=(6, 3))

    def mixed(position, m):
        if arc is None:
            return mixing.T @ waves(position, 6) * np.sqrt(2 * np.pi / perimeter)
        along = (position - 0.9) % 1 / 0.4
        return mixing.T @ np.cos(np.pi * np.arange(1, 7)[:, None] * along) * np.sqrt(2 / (0.4 * perimeter))

    expected = mixing.T @ simulate(SPOT, 6, domain=domain) @ mixing
    assert distance(simulate(SPOT, 3, domain=domain, currents=mixed), expected) < 1e-3


def test_focused_currents_are_the_leading_eigenvectors_of_their_region():
    series = coefficients(FOCUSED, 10)
    of_region = _closed_form(np.array([0.6 + 0j]), 0.3, len(series))[0]
    np.testing.assert_allclose(series.T @ series, np.eye(10), atol=1e-12)
    leading = np.linalg.eigvalsh(of_region)[::-1][:10]
    np.testing.assert_allclose(series.T @ of_region @ series, np.diag(leading), atol=1e-8)
    centred = coefficients({"focused": {"x": 0, "y": 0, "radius": 0.3}}, 32)
    np.testing.assert_allclose(centred[:32], np.eye(32), atol=1e-4)


def test_a_dipole_is_two_neighbouring_bumps_of_the_stated_width():
    position = np.arange(2000) / 2000
    series = coefficients("dipoles(width=0.4)", 7)
    densities = series.T @ waves(position, len(series))
    np.testing.assert_allclose(np.mean(densities**2, axis=1) * 2 * np.pi, 1)
    assert (position[densities[2].argmax()], position[densities[2].argmin()]) == (2 / 8, 3 / 8)
    assert np.mean(densities[2] > densities.max() / 2) * 2 * np.pi == pytest.approx(0.2, abs=0.01)


def test_the_solver_minimises_the_papers_functional_for_the_currents_as_given():
    mixing = np.random.default_rng(0).normal(size=(8, 5))
    solver = Reconstructor.for_disk(5, 0.1, currents=lambda position, m: mixing.T @ waves(position, 8))
    of_waves = Reconstructor.for_disk(8, 0.1).sensitivity.reshape(8, 8, -1)
    matrix = np.einsum("ai,bj,abc->ijc", mixing, mixing, of_waves).reshape(25, -1)
    assert distance(solver.sensitivity, matrix) < 1e-3
    data, matrix = mixing.T @ simulate(SPOT, 8) @ mixing, solver.sensitivity
    literal = np.linalg.solve(matrix.T @ matrix + 1e-2 * np.diag(solver.volumes), matrix.T @ data.ravel())
    assert distance(solver.reconstruct(data, alpha=1e-2).kappa[0], literal) < 1e-6


@pytest.mark.parametrize("rule", ["auto", "paper", "gcv", "discrepancy"])
@pytest.mark.parametrize("method", ["direct", "cayley"])
def test_no_result_depends_on_the_unit_of_the_currents(rule, method):
    results = []
    for unit in (1, 1e-3):

        def currents(position, m, unit=unit):
            return unit * boxes(position, m)

        data = simulate(SPOT, 11, "1%", currents=currents)
        solver = Reconstructor.for_disk(11, 0.06, currents=currents)
        results.append(solver.reconstruct(data, alpha=rule, noise="1%", method=method))
    assert distance(results[1].kappa, results[0].kappa) < 1e-5
    assert results[1].reasons == results[0].reasons


def test_the_papers_currents_as_a_function_give_the_papers_alpha_and_image():
    data = simulate(SPOT, 16, "1%")
    usual, own = (
        Reconstructor.for_disk(16, 0.05, currents=currents).reconstruct(data, alpha="paper", noise="1%")
        for currents in ("trigonometric", waves)
    )
    assert own.alpha[0] == pytest.approx(paper_alpha(16, 0.01))
    assert distance(own.kappa, usual.kappa) < 1e-3


@pytest.mark.parametrize("currents", [waves, "dipoles", "dipoles(width=0.1)"])
@pytest.mark.parametrize("noise", [0.001, 0.02])
def test_auto_is_near_the_best_alpha_and_the_search_finds_the_objects(currents, noise):
    solver, scores, least = Reconstructor.for_disk(24, 0.05, currents=currents), [], []
    for seed in range(4):
        data = simulate("random", 24, noise, seed, currents=currents)
        scores += solver.reconstruct(data).score("random", seed=seed)
        images = [
            solver.reconstruct(data, alpha=10.0**power, objects=False).kappa[0] for power in range(-9, -2)
        ]
        least.append(min(row["l2_error"] for row in solver.result(images).score("random", seed=seed)))
    assert np.mean([row["l2_error"] for row in scores]) < 1.2 * np.mean(least)
    assert np.mean([row["dice"] for row in scores]) > 0.75


@pytest.mark.parametrize(
    "method",
    ["cayley", "bounded", "refined", "factorization", "monotonicity", "gauss_newton", "total_variation"],
)
def test_the_other_methods_find_a_disk_from_dipoles(method):
    data = simulate(SPOT, 11, "0.5%", currents="dipoles")
    result = Reconstructor.for_disk(11, 0.06, currents="dipoles").reconstruct(data, method=method)
    assert_objects(result.objects[0], [("c", 0.5 + 0.1j)], 0.08 if method == "factorization" else 0.06)


def test_cayley_takes_out_what_graded_currents_mix_into_the_image():
    def graded(position, m):
        return np.arange(1, m + 1)[:, None] * waves(position, m)

    solver, errors = Reconstructor.for_disk(16, 0.05, currents=graded), {"direct": [], "cayley": []}
    for seed in range(18, 26):
        data = simulate("random", 16, "0.5%", seed, currents=graded)
        for method, own in errors.items():
            result = solver.reconstruct(data, method=method)
            own.append(result.score("random", seed=seed)[0]["l2_error"])
            if (seed, method) == (21, "direct"):
                assert any("Use the method cayley" in reason for reason in result.reasons[0])
    assert np.less(errors["cayley"], errors["direct"]).all()


@pytest.mark.parametrize(("currents", "doubt"), [(FOCUSED, "cannot see"), (cosines, "cannot tell an object")])
def test_what_the_currents_cannot_show_is_doubted(currents, doubt):
    off_the_axis = {"inclusions": [SPOT["inclusions"][0] | {"center": [0.4, 0.45]}]}
    data = simulate(off_the_axis, 10, "0.1%", currents=currents)
    [reasons] = Reconstructor.for_disk(10, 0.05, currents=currents).reconstruct(data).reasons
    assert any(doubt in reason for reason in reasons)


def test_noise_alone_gives_no_reliable_object():
    noise = 1e-5 * np.random.default_rng(0).normal(size=(200, 12, 12))
    result = Reconstructor.for_disk(12, 0.08, currents="dipoles").reconstruct(noise)
    assert sum(map(bool, result.objects)) <= 4 and "reliable" not in result.verdicts


def test_the_noise_of_an_entry_is_the_same_for_all_currents():
    for currents in (None, FOCUSED):
        noisy, exact = (
            simulate(SPOT, 8, noise, currents=currents, noise_scale="entry") for noise in (1e-4, 0)
        )
        assert np.sqrt(np.mean((noisy - exact) ** 2)) == pytest.approx(1e-4)


@pytest.mark.parametrize(
    ("currents", "cause"),
    [
        (lambda position, m: waves(position, m) + 0.01, "current 1 does not have mean zero"),
        (lambda position, m: waves(position, m)[[0, 1, 2, 1]], "dependent: current 4"),
        (lambda position, m: np.vstack([boxes(position, 3), -boxes(position, 3).sum(axis=0)]), "dependent"),
        (lambda position, m: 0 * waves(position, m), "zero everywhere"),
        (lambda position, m: waves(position, m).T, r"shape \(m, n\)"),
        (lambda position, m: waves(position, m) * np.nan, "NaN"),
        (lambda position, m: waves(300 * position, m), "too fine"),
        (waves(np.arange(64) / 64, 2), "has 2 currents, and m is 4"),
        ("dipols", "Did you mean 'dipoles'"),
        ("dipoles(width=4)", "half of the wall"),
        ("focused(x=2, y=0, radius=0.3)", "outside the body"),
        ("focused", "'x' is missing"),
        ("nowhere.csv", "nowhere.csv"),
    ],
)
def test_unsound_currents_are_refused(currents, cause):
    for call in (
        lambda: simulate(SPOT, 4, currents=currents),
        lambda: Reconstructor.for_disk(4, currents=currents),
    ):
        with pytest.raises(InputError, match=cause):
            call()


@pytest.mark.parametrize(
    ("options", "name"), [({"method": "dbar"}, "dbar"), ({"alpha": "logarithmic"}, "logarithmic")]
)
def test_what_needs_the_papers_currents_is_refused_by_name(options, name):
    with pytest.raises(InputError, match=f"{name}.*trigonometric"):
        Reconstructor.for_disk(4, 0.2, currents="dipoles").reconstruct(np.eye(4), noise=0.01, **options)


def test_the_ball_and_a_setup_take_no_currents():
    with pytest.raises(InputError, match="plane domains"):
        simulate("ball", 8, currents="dipoles")
    with pytest.raises(InputError, match="a setup has its own"):
        simulate("disk", setup="kit4", currents="dipoles")


@pytest.mark.parametrize("form", ["rows", "columns", "positions"])
def test_a_table_gives_the_v_of_its_function(tmp_path, form):
    position = np.sort(np.random.default_rng(0).random(3000)) if form == "positions" else np.arange(720) / 720
    table, header = waves(position, 5), ""
    if form == "positions":
        table, header = np.vstack([table, position]), "a,b,c,d,e,Position"
    np.savetxt(
        tmp_path / "g.csv", table if form == "columns" else table.T, delimiter=",", header=header, comments=""
    )
    assert distance(simulate(SPOT, currents=tmp_path / "g.csv"), simulate(SPOT, 6)[:5, :5]) < 1e-3


@pytest.mark.parametrize("suffix", ["csv", "npy"])
def test_a_file_of_v_knows_its_currents(tmp_path, monkeypatch, capsys, suffix):
    monkeypatch.chdir(tmp_path)
    name = f"V.{suffix}"
    np.savetxt("g.txt", boxes((np.arange(400) + 0.5) / 400, 9).T)
    assert main(["simulate", "disk", "--currents", "g.txt", "--noise", "1%", "-o", name]) == 0
    assert main(["reconstruct", name, "--currents", "g.txt", "--h", "0.08", "-o", "given"]) == 0
    (tmp_path / "g.txt").unlink()
    assert main(["reconstruct", name, "--h", "0.08", "-o", "out"]) == 0
    assert_objects(load_result("out/V").objects[0], [("c", 0.3 + 0.3j)], 0.05)
    assert json.loads((tmp_path / "out/V/summary.json").read_text())["currents"] == "g.txt"
    data = np.load(name) if suffix == "npy" else np.loadtxt(name, delimiter=",")
    again = Reconstructor.for_disk(9, 0.08, currents=name).reconstruct(data)
    np.testing.assert_allclose(again.kappa, load_result("given/V").kappa, atol=1e-5)
    for other in ("dipoles", "trigonometric"):
        assert main(["reconstruct", name, "--currents", other, "-o", "out"]) == 2
        assert "was simulated with the currents g.txt" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "status"), [("V.npy", 2), ("V.csv", 0)])
def test_other_currents_for_our_trigonometric_v_do_not_pass_in_silence(tmp_path, capsys, name, status):
    ours, theirs = str(tmp_path / name), str(tmp_path / "theirs.csv")
    assert main(["simulate", "disk", "--m", "8", "-o", ours]) == 0
    options = ["--currents", "dipoles", "--h", "0.2", "-o", str(tmp_path / "out")]
    assert main(["reconstruct", ours, *options]) == status
    assert "the trigonometric currents" in "".join(capsys.readouterr())
    np.savetxt(theirs, simulate("disk", 8, currents="dipoles"), delimiter=",")
    assert main(["reconstruct", theirs, *options]) == 0
    assert "trigonometric" not in "".join(capsys.readouterr())


def test_a_table_with_a_usual_mistake_gets_a_hint():
    angles = np.linspace(0, 2 * np.pi, 33)
    closed = np.column_stack([np.cos(angles), np.sin(angles)])
    with pytest.raises(InputError, match="the last row is the first place again"):
        simulate("disk", currents=closed)
    with pytest.raises(InputError, match="first column holds the places"):
        simulate("disk", currents=np.column_stack([angles, closed])[:-1])


def test_damaged_comments_on_the_currents_are_refused(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", "disk", "--m", "8", "--currents", "dipoles", "-o", "V.csv"]) == 0
    lines = (tmp_path / "V.csv").read_text().splitlines()
    for lost in (0, 2):
        (tmp_path / "cut.csv").write_text("\n".join(lines[:lost] + lines[lost + 1 :]))
        assert main(["reconstruct", "cut.csv", "-o", "out"]) == 2
        assert "damaged" in capsys.readouterr().err
