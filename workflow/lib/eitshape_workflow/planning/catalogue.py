"""All that a config may name."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.planning.currents import CurrentSets
from eitshape_workflow.planning.domains import Domains
from eitshape_workflow.planning.functions import Functions
from eitshape_workflow.planning.measurements import Measurements
from eitshape_workflow.planning.rigs import Rigs
from eitshape_workflow.planning.shapes import Shapes


class Catalogue:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.functions = Functions(config)
        self.domains = Domains(config)
        self.currents = CurrentSets(self.functions, self.domains)
        self.rigs = Rigs(config, self.domains)
        self.measurements = Measurements(self.domains, self.currents, self.rigs)
        self.shapes = Shapes(config, self.functions, self.rigs.setup_named)
