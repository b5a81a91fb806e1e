import json

from eitshape.geometry.mesh import disk_mesh
from eitshape.io.logs import logged
from eitshape.io.stages import write_mesh

with logged(snakemake.log[0], snakemake.threads):
    task = json.loads(snakemake.params.task)
    mesh = disk_mesh(task["h"])
    write_mesh(snakemake.output[0], mesh)
    print(f"{len(mesh.cells)} cells")
