import json

from eitshape.forward.setup import Setup
from eitshape.geometry.fitted import electrode_mesh
from eitshape.geometry.mesh import disk_mesh
from eitshape.io.logs import logged
from eitshape.io.stages import write_mesh

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    count, h = task["electrodes"], task["h"]
    mesh = electrode_mesh(Setup.even(count, "adjacent").electrodes, h) if count else disk_mesh(h)
    write_mesh(snakemake.output[0], mesh)
    print(f"{len(mesh.cells)} cells")
