"""The Cayley transform of `eitshape.inverse.cayley` for electrode data, in two dimensions.

It needs the whole change V of the transfer matrix, of which a protocol measures only a part. The rest is
filled in by the posterior mean under a smoothness prior. For F(1) stands the Fourier multiplier of the
disk.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array, Sparse
from eitshape.inverse.cayley import cayley
from eitshape.inverse.sensitivity import svec_matrix
from eitshape_lab.electrodes.arcs import Electrodes
from eitshape_lab.electrodes.model import current_basis
from eitshape_lab.gaussian import solve_positive

DECAY = 1.5  # the deviation of V's entry at the frequencies k and l goes as (kl) to minus this power


@dataclass(frozen=True, eq=False)
class Linearisation:
    background: Array
    svec: Sparse
    smoothing: Array  # M; the prior takes V for M½XM½ with a white X, but for its scale

    @classmethod
    def of(cls, electrodes: Electrodes) -> "Linearisation":
        count = len(electrodes)
        ranks = np.argsort(np.argsort(electrodes.centers % electrodes.domain.perimeter))
        frequencies = np.abs(np.fft.fftfreq(count, 1 / count))[1:]
        waves = current_basis(count).T @ np.exp(2j * np.pi * np.outer(ranks, np.arange(1, count)) / count)
        background = (waves / frequencies @ waves.conj().T).real / (2 * np.pi)
        smooth = (waves / frequencies ** (2 * DECAY) @ waves.conj().T).real
        return cls(background, svec_matrix(count - 1), smooth)

    def correction(self, whitening: Array, data: Array, resistivity: float) -> Array:
        """What turns whitened data of V into those of T. The background's `resistivity` scales V."""
        rows = (self._from_svec @ whitening.T).T.reshape(-1, *self.background.shape)
        gain = self.svec @ (self.smoothing @ rows @ self.smoothing).reshape(len(rows), -1).T
        gram = whitening @ gain
        scale = data @ data / np.trace(gram)
        gram *= scale
        gram.flat[:: len(gram) + 1] += 1
        filled = scale * gain @ solve_positive(gram, data)
        change = (self._from_svec @ filled).reshape(self.background.shape)
        return whitening @ (self.svec @ (cayley(change, resistivity * self.background) - change).ravel())

    @cached_property
    def _from_svec(self) -> Sparse:
        return self.svec.T.tocsr()
