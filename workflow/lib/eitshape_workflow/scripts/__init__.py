"""The files of scripts/ as modules, so that tests and released study folders call the jobs themselves."""

from eitshape_workflow import ROOT

__path__ = [str(ROOT / "scripts"), str(ROOT / "lab/workflow/scripts")]
