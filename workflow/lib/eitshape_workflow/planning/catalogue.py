"""All that a config may name."""

from collections.abc import Mapping
from typing import Any

from eitshape_workflow.planning.domains import Domains
from eitshape_workflow.planning.functions import Functions
from eitshape_workflow.planning.measurements import Measurements
from eitshape_workflow.planning.shapes import Shapes


class Catalogue:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.functions = Functions(config)
        self.domains = Domains(config)
        self.measurements = Measurements(config, self.functions, self.domains)
        self.shapes = Shapes(config, self.functions, self.measurements.setup_named)
