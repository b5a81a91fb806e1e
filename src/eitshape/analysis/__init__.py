"""The paper's estimates, measured; and the errors of a reconstruction."""
