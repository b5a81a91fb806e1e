"""The fixed sizes of a convergence study, by the dimension of the body."""

# Few currents while h varies, since more cause a boundary layer; many while the noise varies.
FEW_CURRENTS, MANY_CURRENTS = {2: 8, 3: 15}, {2: 32, 3: 48}
WORKING_H = {2: 0.02, 3: 0.1}  # while m or the noise varies
FINER = 3  # h of a study's finest mesh, divided by h of the reference mesh
