"""Each module measures one of the paper's estimates, and `run` returns its table."""
