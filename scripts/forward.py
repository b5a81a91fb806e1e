import json

from eitshape.forward.continuum import simulate_matrix
from eitshape.io.logs import logged
from eitshape.io.phantoms import phantom_from
from eitshape.io.stages import write_forward

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    phantom = phantom_from(task["phantom"])
    data, reference = simulate_matrix(phantom, task["m"], linear=task["data"] == "linear"), None
    write_forward(snakemake.output[0], phantom, data, reference)
