"""Sweeps whose scores are made up, so that figures and tables can be tested without a solver."""

import json

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from eitshape_workflow.calls import alpha_setting
from eitshape_workflow.columns import PARAMETER, SCORES
from eitshape_workflow.planning.config import load_config
from eitshape_workflow.planning.plan import Plan
from eitshape_workflow.planning.views import views_of
from eitshape_workflow.scripts.figures.views import figure_of
from eitshape_workflow.views.means import means_of
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.view import View
from eitshape_workflow.views.words import Words
from support import ROOT

SPOT = {"inclusions": [{"shape": "disk", "center": ["$offset", 0], "radius": "$radius", "conductivity": 2}]}
FAMILY = {"spot": {"radius": [0.02, 0.05, 0.1], "offset": [0, 0.5]}}


class MadeUp:
    """A config's plan, with rows as its jobs would write them. Each score is uniform in [0, 1]."""

    def __init__(self, grid, **config):
        self.plan = plan = Plan(
            load_config(ROOT, [], config, default={"shapes": {"spot": SPOT}, "grid": grid})
        )
        self.views = views_of(plan)
        self.task = {"grid": plan.config["grid"], "names": plan.config.get("names", {})}
        self.task |= {"comparison": plan.comparison, "metrics": plan.metrics}
        rows, random = plan.rows, np.random.default_rng(0)
        columns = {name: random.random(len(rows)) for name in [*SCORES, "snr"]}
        columns |= {"alpha_setting": rows.alpha.map(alpha_setting), "split": rows.stage.replace("", "test")}
        columns["alpha"] = [3e-5 if isinstance(alpha, str) else alpha for alpha in rows.alpha]
        columns |= {"is_seeded": rows["shape"] == "random", "verdict": "reliable", "true_objects": 1}
        for name in {name for member in plan.members for name in member.parameters}:
            values = [plan.members[member].parameters.get(name) for member in rows.member]
            columns[PARAMETER + name] = [
                json.dumps(each) if isinstance(each, list) else each for each in values
            ]
        self.rows = rows.assign(**columns, row=[f"r{line:016x}" for line in rows.index])

    @property
    def sweep(self):
        return Sweep.of(self.rows, self.task)

    def means(self, **entry):
        return means_of(View(**entry), self.sweep)

    def caption(self, **entry):
        return Words.of(self.task).caption(self.means(**entry), "Bars: {}.")

    def figure(self, **entry):
        return figure_of(View(**entry), self.sweep, self.task)


def shown_texts(figure):
    """Draws a figure, and returns each text that it has drawn with its box."""
    boxes, draw = [], Text.draw

    def noting(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes.append((text.get_text(), text.get_window_extent(renderer)))

    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    figure.set_layout_engine("none")
    Text.draw = noting
    try:
        canvas.draw()
    finally:
        Text.draw = draw
    return boxes


def assert_legible(figure):
    """A figure fits the page of an `article`, with all its texts whole and apart."""
    assert figure.get_figwidth() <= 330 / 72.27 and figure.get_figheight() <= 500 / 72.27
    texts = shown_texts(figure)
    for place, (text, box) in enumerate(texts):
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()), text
        for other, other_box in texts[:place]:
            assert not box.padded(-1.2).overlaps(other_box.padded(-1.2)), (text, other)
    return " ".join(" ".join(text.split()) for text, _ in texts)
