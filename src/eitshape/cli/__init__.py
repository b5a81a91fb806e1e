"""The `eitshape` command: arguments and messages."""
