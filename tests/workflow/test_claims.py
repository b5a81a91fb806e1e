"""The verdicts follow from the measurements, and the page that reports them can be read alone."""

import re

import numpy as np
import pandas as pd
import pytest

from eitshape import Reconstructor, simulate
from eitshape.forward.noise import add_noise
from eitshape.inverse.moments import reduction
from eitshape_workflow.estimates.choices import CLAIMS, NOISES
from eitshape_workflow.estimates.spectral import ImageErrors, worst_norm
from eitshape_workflow.estimates.theory import corrected_bound, regularisation_bound
from eitshape_workflow.estimates.true_kappa import share_outside_range
from eitshape_workflow.findings import fill_findings
from eitshape_workflow.notation import printed
from eitshape_workflow.scripts.estimates.choices import unsquared_alpha
from eitshape_workflow.scripts.estimates.claims import claims_table
from eitshape_workflow.scripts.replication import page_of
from support import ROOT, distance

REFERENCE = ROOT / "results/reference"
PATHS = sorted(REFERENCE.glob("tables/*.csv"))
DATA = simulate("square", 8, "1%", forward="integral")


@pytest.fixture
def tables():
    return {path.stem: pd.read_csv(path) for path in PATHS}


def test_each_claim_has_its_verdict_and_a_reason(tables):
    claims = claims_table(tables).set_index("claim")
    assert list(claims.verdict[claims.verdict == "false"].index) == ["eigenvalues", "final_estimate"]
    corrected = claims.index[claims.verdict == "holds with a correction"]
    assert list(corrected) == ["support", "cross_term", "rate_in_h"]
    assert (claims.verdict[["regularisation_error", "whole_error"]] == "holds").all()
    assert (claims.verdict[["existence", "alpha_rule", "example3_loop_found"]] == "depends on choices").all()
    assert not claims.reason.str.contains("another verdict").any()
    assert set(tables["choices"].claim) == set(CLAIMS) <= set(claims.index)


@pytest.mark.parametrize(
    ("check", "claim", "verdict"),
    [
        ("lemma_3_1", "finite_basis", "false"),
        ("support_outer", "support", "false"),
        ("cross_term_as_printed", "cross_term", "holds"),
        ("alpha_rule_under_white_noise", "alpha_rule", "holds"),
        ("alpha_rule_under_worst_noise", "alpha_rule", "false"),
    ],
)
def test_another_measurement_gives_another_verdict_and_not_the_old_reason(tables, check, claim, verdict):
    tables["checks"]["holds"] ^= tables["checks"].claim == check
    row = claims_table(tables).set_index("claim").loc[claim]
    assert row.verdict == verdict and check in row.reason


def test_the_reasons_describe_where_the_examples_hold(tables):
    cases = tables["choice_cases"]
    holding = cases[cases.share > 0].groupby("claim")
    sharper = holding.get_group("example2_sharper")
    assert set(sharper.conductivity) == {0.5, 2} and (sharper.share == 1).all()
    radii = holding.get_group("example3_loop_found").object.str.extract(r"from (.+) to (.+)").astype(float)
    assert radii[0].min() == 0.45 and (radii[1] - radii[0]).min() > 0.15
    assert holding.get_group("example3_two_circles_found").object.str.contains("±0.[56]").all()
    assert set(cases.query("claim == 'example1_circle_found' and share < 1").conductivity) == {0.5}


def test_the_corrected_bound_rises_with_alpha_and_the_printed_one_has_its_minimum_at_the_rule():
    eigenvalues, alphas, noise = np.array([1.3, 0.02]), np.geomspace(1e-6, 1, 4000), 0.05
    corrected = corrected_bound(alphas, noise, eigenvalues, 1.0)
    as_printed = regularisation_bound(alphas, noise, eigenvalues, 1.0)
    best = as_printed.argmin()
    assert (np.diff(corrected) > 0).all()
    assert alphas[best] == pytest.approx(0.02 * (3 + noise) * noise / (1 - noise), rel=0.01)
    assert corrected[best] / as_printed[best] == pytest.approx(2 * np.sqrt(noise) / (1 + noise), rel=0.01)


def test_the_unsquared_penalty_is_the_squared_one_with_another_alpha():
    solver = Reconstructor.for_disk(8, 0.15)
    linear = solver.problem.solver
    alpha = unsquared_alpha(linear.eigenvalues, linear.spectrum(reduction(8) @ DATA.ravel()), 1e-3)
    iterated = solver.reconstruct(DATA, alpha=1e-3, method="unsquared", objects=False).kappa
    assert distance(solver.reconstruct(DATA, alpha=alpha).kappa, iterated) < 1e-4


def test_errors_from_the_spectrum_are_those_of_the_images():
    solver = Reconstructor.for_disk(8, 0.15)
    linear, kappa, alphas = solver.problem.solver, np.exp(solver.centers[:, 0]), np.array([1e-6, 1e-2])
    square = kappa**2 @ solver.volumes
    images = np.vstack([solver.reconstruct(DATA, alpha=alpha).kappa for alpha in alphas])
    errors = ImageErrors(linear, kappa, square).of(linear.spectrum(reduction(8) @ DATA.ravel()), alphas)
    np.testing.assert_allclose(errors, np.sqrt((images - kappa) ** 2 @ solver.volumes / square))


@pytest.mark.parametrize("bias", [[1, 0.3], [0, 0.3], [0, 0], [-5, 40]])
def test_the_worst_noise_is_the_worst_of_all_directions(bias):
    angles, gains = np.linspace(0, 2 * np.pi, 20_000), np.array([3.0, 1.0])
    errors = np.linalg.norm(bias + 0.5 * gains * np.column_stack([np.cos(angles), np.sin(angles)]), axis=1)
    assert worst_norm(np.array(bias, float), gains, 0.5) == pytest.approx(errors.max())


def test_the_kinds_of_noise_are_what_their_names_say():
    errors = {name: add_noise(DATA, 0.1, 0, model) - DATA for name, model in NOISES.items()}
    np.testing.assert_allclose(errors["symmetric"], errors["symmetric"].T, atol=1e-15)
    assert share_outside_range(errors["in range"]) < 1e-12 < 0.3 < share_outside_range(errors["symmetric"])


def test_numbers_are_typeset():
    values = (1e-5, 5.8553e-23, -0.48291, 256, 0.99999, 0.1, 0, 12345.0)
    assert " ".join(map(printed, values)) == "10⁻⁵ 5.86 × 10⁻²³ −0.483 256 1.00 0.1 0 1.23 × 10⁴"


def test_the_page_numbers_and_cites_each_figure_and_table_and_has_no_words_of_a_log():
    text = fill_findings(PATHS, (REFERENCE / "figures").as_posix(), {"m": 32, "h": 0.02}, ["numpy==2.0"])
    page = page_of(text)
    prose = re.sub(r"<(figcaption|caption|style|code)>.*?</\1>|<img [^>]+>", "", page, flags=re.DOTALL)
    for word, tag in (("Figure", "figure"), ("Table", "table")):
        numbers = re.findall(rf"caption><strong>{word} (\d+)\.", page)
        assert numbers == [str(number + 1) for number in range(page.count(f"<{tag}>"))]
        assert set(numbers) == set(re.findall(rf"{word} (\d+)", prose))
    assert page.count("image/png") == page.count("<figure>")
    assert not re.search(r"\de[-+]\d|[_^{}$]|real data|href=", prose)
    assert page.split("</ol>")[0].count("<li>") == 10
