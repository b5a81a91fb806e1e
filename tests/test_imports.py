"""What is loaded only on first use, since every job and every start of Snakemake would pay for it."""

import sys

from eitshape_workflow import ROOT
from support import call

PLAN = """
import sys
import snakemake.cli
root = sys.argv[1]
try:
    snakemake.cli.main(["-n", "-s", f"{root}/Snakefile", "--configfile", f"{root}/config/sweep.yaml"])
except SystemExit as ending:
    assert not ending.code
print(sorted({"scipy.sparse", "scipy.linalg", "scipy.special", "skfem", "eitshape"} & set(sys.modules)))
"""
SOLVE = """
import sys
import eitshape
result = eitshape.Reconstructor.for_disk(8, 0.2).reconstruct(eitshape.simulate("disk", 8, forward="integral"))
print(len(result.objects[0]), "skfem" in sys.modules)
"""
THREADS = """
import numpy
from threadpoolctl import threadpool_info, threadpool_limits
from eitshape.common.threads import one_thread
with one_thread():
    pass
import scipy.linalg
with threadpool_limits(2), one_thread():
    print({pool["num_threads"] for pool in threadpool_info()})
"""


def last_line(program, folder):
    return call(sys.executable, "-c", program, ROOT, cwd=folder).splitlines()[-1]


def test_a_sweep_is_planned_without_any_solver(tmp_path):
    assert last_line(PLAN, tmp_path) == "['eitshape']"


def test_the_papers_solve_needs_no_finite_element_library(tmp_path):
    assert last_line(SOLVE, tmp_path) == "1 False"


def test_the_limit_on_threads_reaches_a_library_that_was_loaded_late(tmp_path):
    assert last_line(THREADS, tmp_path) == "{1}"
