import json

from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.layouts import simulate_frames
from eitshape.forward.setup import Setup
from eitshape.io.logs import logged
from eitshape.io.phantoms import phantom_from
from eitshape.io.stages import write_forward

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    phantom = phantom_from(task["phantom"])
    if task["protocol"] == "continuum":
        data, reference = simulate_matrix(phantom, task["m"], linear=task["data"] == "linear"), None
    else:
        data, reference = simulate_frames(phantom, Setup.even(task["m"], task["protocol"]))
    write_forward(snakemake.output[0], phantom, data, reference)
