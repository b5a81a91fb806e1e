"""One module for each kind of job. `eitshape.stages` exports them."""
