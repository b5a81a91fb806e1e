"""The errors of a difference in frequency: what changes in a rig with the frequency, and hardly with time.

Electrodes polarise less at a higher frequency, so their contact impedance may fall tenfold. Each cable has a
capacitance to ground, through which more current leaks. Gains and currents follow the frequency too.
"""

import numpy as np

from eitshape.common.arrays import Array
from eitshape_lab.calibration.fit import Calibration, by_injection, gain_derivatives
from eitshape_lab.electrodes.kinds import AnyModel
from eitshape_lab.electrodes.model import current_basis
from eitshape_lab.electrodes.setup import Setup

# Radii. The reference hardly tells its contacts, so the change of all of them is spanned over this range.
CONTACTS = 0.003, 0.03, 0.3


def dispersion_errors(setup: Setup, model: AnyModel, calibration: Calibration) -> dict[str, Array]:
    """Returns a stack of grids for each group of these errors."""
    bodies = (model.with_contacts(contact) for contact in CONTACTS)
    transfers = np.array([body.transfer(body.fields()) for body in bodies])
    of_each = (CONTACTS[1] + calibration.contacts)[:, None, None] * calibration.contact_derivatives
    return {
        "polarisation": setup.voltages(np.diff(transfers, axis=0)),
        "unequal polarisation": setup.voltages(of_each),
        **stray_errors(setup, calibration.transfer),
        "source's response": by_injection(setup, calibration.expected),
        "amplifiers' response": gain_derivatives(setup, calibration.transfer),
    }


def stray_errors(setup: Setup, transfer: Array) -> dict[str, Array]:
    """Returns the changes of the values for an admittance of 1 from the electrodes to ground.

    An electrode at the potential U leaks the current U, which changes the potentials by −RU for the matrix R
    of resistances. That current returns through the other cables if the source floats, or else through the
    grounded sink. Between frequencies the admittance is imaginary, so its square is the leading real part.
    """
    basis = current_basis(len(setup.electrodes))
    resistances = basis @ transfer @ basis.T
    returns = [(setup.drive.T @ resistances, np.full(setup.drive.T.shape, 1 / len(basis)))]
    if setup.by_pairs:
        returns.append((setup.potentials(transfer), np.eye(len(basis))[setup.drive.argmin(axis=0)]))
    groups: dict[str, list[Array]] = {"stray": [], "stray²": [], "unequal stray": []}
    for potentials, shares in returns:
        # (electrode that leaks, injection, electrode): the potentials for a leak of 1, against the ground.
        responses = (shares @ resistances)[None] - resistances[:, None]
        responses -= np.einsum("lie,ie->li", responses, shares)[..., None]
        of_each = potentials.T[..., None] * responses
        of_all = of_each.sum(axis=0)
        groups["unequal stray"] += list(of_each)
        groups["stray"].append(of_all)
        groups["stray²"].append(np.einsum("il,lie->ie", of_all, responses))
    return {name: setup.grid.read(np.array(stack), setup.measure) for name, stack in groups.items()}
