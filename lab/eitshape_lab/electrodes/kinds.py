"""The three kinds of electrode: on the wall of a plane body, on an upright tank, and on a mesh in space."""

from typing import TypeAlias

from eitshape_lab.electrodes.arcs import Electrodes
from eitshape_lab.electrodes.extruded.model import ExtrudedModel
from eitshape_lab.electrodes.meshed.model import MeshedModel
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes
from eitshape_lab.electrodes.model import ElectrodeModel
from eitshape_lab.electrodes.rectangles import RectangularElectrodes

AnyElectrodes: TypeAlias = Electrodes | RectangularElectrodes | SurfaceElectrodes
AnyModel: TypeAlias = ElectrodeModel | ExtrudedModel | MeshedModel
