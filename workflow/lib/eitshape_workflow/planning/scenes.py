"""The table of a plan's scenes, and how many of them and of their rows one job takes."""

import pandas as pd

from eitshape.io.results.rows import is_short
from eitshape_workflow.axes import SCENE
from eitshape_workflow.rows import Row

NO_SEED = -1  # the `scene_seed` of a shape that is the same for all seeds
# A job costs a second to start. These give it far more work than that, and bound its memory.
SCENES_A_JOB = 128
SHORT_ROWS_A_JOB = 5000  # where a row is stored as the few duals of a linear solve
WHOLE_ROWS_A_JOB = 2500  # where it is stored as an image

# Scenes to tune on have jobs of their own, so that more seeds to test on leave them alone.
SIMULATION = [*SCENE, "stage"]
SCENE_KEY = [*SIMULATION, "scene_seed", "member"]


def scenes_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Returns a table with each scene once. Those of one `block` are simulated by one job.

    A further seed adds scenes at the end, and so leaves the earlier blocks as they are.
    """
    scenes = rows[SCENE_KEY].drop_duplicates()
    places = scenes.sort_values("scene_seed", kind="stable").groupby(SIMULATION, sort=False).cumcount()
    return scenes.assign(block=places // SCENES_A_JOB, place=places % SCENES_A_JOB)


def parts_of(rows: pd.DataFrame, job: Row) -> list[pd.DataFrame]:
    """Splits the rows of one solver and shape into jobs of about one size. No scene is split."""
    most, parts = SHORT_ROWS_A_JOB if is_short(job) else WHOLE_ROWS_A_JOB, []
    for _, block in rows.groupby("block"):
        count = -(-len(block) // most)
        parts += [part for _, part in block.groupby(block.place * count // (block.place.max() + 1))]
    return parts
