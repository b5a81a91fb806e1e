"""The user's Python file, for the workers of a process pool, which import a function by name."""

import os

from eitshape_workflow.user_code import FILE_VARIABLE, load_module

if FILE_VARIABLE not in os.environ:
    raise ModuleNotFoundError(
        "eitshape_own is a config's Python file, and exists only in a job", name=__name__
    )
load_module(os.environ[FILE_VARIABLE])  # it takes this module's place in `sys.modules`
