"""‖κ_r − κ_r^h‖ against h, for each degree."""

from itertools import product

import numpy as np
import pandas as pd

from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse.spaces import DEGREES, Space
from eitshape.study.estimates.targets import bump_target

CURRENTS = (8, 32)
SIZES = (0.2, 0.14, 0.1, 0.07, 0.05, 0.035, 0.025)


def table() -> pd.DataFrame:
    rows, target, meshes = [], bump_target(0, max(CURRENTS)), [disk_mesh(h) for h in SIZES]
    spaces = [Space(mesh, degree) for mesh, degree in product(meshes, DEGREES)]
    for m, space in product(CURRENTS, spaces):
        side = np.sqrt(4 / np.sqrt(3) * space.mesh.volumes.mean())  # of an equilateral cell of the mean area
        row = {"m": m, "degree": space.degree, "h": side, "cells": len(space.mesh.cells)}
        rows.append(row | {"error": target.mesh_error(space, m)})
    return pd.DataFrame(rows)
