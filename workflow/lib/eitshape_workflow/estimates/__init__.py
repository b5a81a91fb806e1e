"""Each module measures one of the paper's estimates."""
