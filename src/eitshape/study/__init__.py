"""What the Snakefile runs: planning, the paper's estimates, tables and figures."""
