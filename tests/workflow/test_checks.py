"""A check must be able to fail."""

import pandas as pd

from eitshape.inverse import zernike
from eitshape_workflow.estimates import identities
from eitshape_workflow.estimates.theory import claimed_eigenvalues, final_estimate
from support import ROOT


def test_the_bound_is_tight_with_the_true_eigenvalues_and_fails_with_the_claimed_ones():
    assert 0.99 < identities.worst_ratio(2, zernike.eigenvalues(2)) <= 1
    assert identities.worst_ratio(4, claimed_eigenvalues(4)) > 1.2


def test_the_final_estimate_holds_at_large_noise_and_fails_at_small():
    rows = pd.read_csv(ROOT / "results/reference/tables/total.csv").query("varied == 'noise'")
    within = dict(zip(rows.noise, rows.total <= final_estimate(rows)))
    assert (within[1e-2], within[1e-6]) == (True, False)
