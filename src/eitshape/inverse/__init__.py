"""From V to κ: the paper's method and nothing else."""
