"""The nonlinear fit of objects with sharp outlines, each of one conductivity."""
