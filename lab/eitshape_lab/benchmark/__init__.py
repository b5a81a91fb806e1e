"""The methods against each other, on simulated scenes and on public data."""
