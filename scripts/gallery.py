from functools import partial

import numpy as np
import pandas as pd

from eitshape.io.atomic import write_all
from eitshape.io.exports import read_table
from eitshape.io.logs import logged
from eitshape.io.stages import read_arrays
from eitshape.plotting.gallery import gallery
from eitshape.plotting.style import save

with logged(snakemake.log[0], snakemake.threads):
    rows = pd.concat(map(read_table, snakemake.input.tables), ignore_index=True)
    labels = np.concatenate([read_arrays(path)["labels"] for path in snakemake.input.labels])
    write_all(snakemake.output, partial(save, gallery(rows, labels), dpi=130))
