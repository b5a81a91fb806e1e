"""The classical methods that the paper's is compared with.

Each is one file with a plain function from V and a solver to κ. It uses only the solver's public names, so it
can be copied into a study and changed.
"""
