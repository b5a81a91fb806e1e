"""The fitted rule for α, and where it says that it was not fitted."""

import numpy as np
import pytest

from eitshape import InputError, Reconstructor, simulate

DATA = simulate("disk", 8, "1%", forward="integral")


def test_it_follows_its_formula_and_needs_the_noise():
    solver = Reconstructor.for_disk(8, 0.2)
    result = solver.reconstruct(DATA, alpha="logarithmic", noise="1%")
    assert result.alpha[0] == pytest.approx(np.log(800) ** 3 / 800**2 / 8 + 1e-6)
    assert not result.warnings
    with pytest.raises(InputError, match="needs the noise level"):
        solver.reconstruct(DATA, alpha="logarithmic")
    assert "'auto' chose α" in solver.reconstruct(DATA, alpha="logarithmic", noise=0).warnings[0]


@pytest.mark.parametrize(("domain", "penalty"), [({"arc": [0, 0.5]}, "l2"), (None, "h1")])
def test_it_warns_where_it_was_not_fitted(domain, penalty):
    solver = Reconstructor.for_domain(domain, 8, 0.2, penalty=penalty)
    [warning] = solver.reconstruct(DATA, alpha="logarithmic", noise="1%").warnings
    assert "was fitted for the unit disk" in warning
