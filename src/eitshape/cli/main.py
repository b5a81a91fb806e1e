"""The `eitshape` command."""

import argparse
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from eitshape import __version__
from eitshape.common.errors import InputError
from eitshape.io.values import number, number_or_name, whole

SETUP_HELP = "a YAML file, or goemf, swisstom, sheffield, draeger, kit4, ktc2023 or act3"
DOMAIN_HELP = "a YAML file with the outline or mesh, the arc or the background that V belongs to"
CURRENTS_HELP = "of V: trigonometric (default), dipoles, 'focused(x=0.6, y=0, radius=0.3)', or a table"
METHOD_HELP = "direct (default), one_step (default with --ventilation), cayley, bounded, refined, "
METHOD_HELP += "absolute, iterative, unsquared, "
METHOD_HELP += "factorization, monotonicity, dbar, gauss_newton or total_variation"
COLUMN_HELP = "the name or number of the column of a table that holds the voltages"
INTERRUPTED = 128  # plus the signal's number is the exit status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console without Greek letters must not end the run
            stream.reconfigure(errors="backslashreplace")
    try:
        options = parse(arguments)
        with _tidy_on_termination(), _plain_warnings():
            return import_module(f"eitshape.cli.{options.command}").run(options) or 0
    except InputError as error:
        print(f"eitshape: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt as interrupt:
        print("eitshape: interrupted; earlier results are untouched", file=sys.stderr)
        return INTERRUPTED + (interrupt.args[0] if interrupt.args else signal.SIGINT)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Each is printed once, and without a line of our code."""
    shown = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"eitshape: warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


@contextmanager
def _tidy_on_termination() -> Iterator[None]:
    """SIGTERM unwinds as Ctrl-C does, so that drafts are removed."""

    def interrupt(number: int, _: object) -> NoReturn:
        raise KeyboardInterrupt(number)

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _typed(read: Callable[[str], Any]) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(error) from None

    return convert


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    description = "Shapes inside a body from currents and voltages on its boundary."
    parser = _Parser(prog="eitshape", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"eitshape {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> Callable[..., Any]:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False).add_argument

    add = command("reconstruct", "find the objects in measured or simulated data")
    add(
        "data",
        nargs="+",
        metavar="DATA",
        help="the matrix V, or voltages with --setup; FILE:NAME picks a variable",
    )
    add("-o", "--output", type=Path, required=True, metavar="OUT", help="results go to OUT/<stem of DATA>/")
    add("--reference", metavar="REF", help="voltages without the objects")
    add(
        "--reference-frames", metavar="1-20", help="the mean of these frames of DATA is the reference; or all"
    )
    add("--frames", metavar="1-500:10", help="only these frames: first-last, and perhaps :step")
    add("--setup", help=SETUP_HELP)
    add("--column", help=COLUMN_HELP)
    add("--reference-column", metavar="NAME", help="the reference's column: in REF, or else in DATA")
    add("--ventilation", action="store_true", help="for a chest: the breaths, a tidal image and its indices")
    add("--domain", metavar="FILE", help=DOMAIN_HELP)
    add("--currents", help=CURRENTS_HELP)
    add("--dimension", type=_typed(whole), choices=(2, 3), help="3 if V is that of the unit ball")
    add("--method", help=METHOD_HELP)
    add(
        "--alpha",
        type=_typed(number_or_name),
        default="auto",
        help="auto (default), paper, logarithmic, discrepancy, gcv or a number",
    )
    add(
        "--noise",
        type=_typed(number),
        help="relative noise, as 0.01 or 1%%; for paper, logarithmic and discrepancy",
    )
    add(
        "--h",
        type=_typed(number),
        help="mesh size in radii (0.02 for V, 0.04 with a setup; in 3D 0.08 and 0.12; else the mesh's own)",
    )
    add("--sign", default="both", help="conductive or resistive, if all objects are known to be so")
    add(
        "--part",
        default="real",
        help="real (default) or imaginary: the part of κ to image, from complex data",
    )
    add(
        "--difference",
        default="time",
        help="time (default); or frequency, if the reference is the same scene",
    )
    add("--drop", nargs="+", default=[], metavar="N", help="leave out these electrodes, counted from 1")
    add("--current-order", help="of V: sin-cos (default), cos-sin, sines-first or cosines-first")
    add("--negate", action="store_true", help="V is F(σ) − F(1), the opposite of the paper's")
    add("--no-objects", action="store_true", help="write the images alone: no outlines, labels or tracks")
    add("--vtu-series", action="store_true", help="write every frame for ParaView, not only the pictured one")
    add(
        "--strict",
        action="store_true",
        help="exit status 3 if a frame is not reliable; results are still written",
    )

    add = command("inspect", "say what a file holds, and print a setup to start from")
    add("file", metavar="FILE", help="voltages, a mesh, or an EIDORS model; FILE:NAME picks a variable")
    add(
        "-o", "--output", type=Path, metavar="PICTURE", help="where a mesh is drawn (default <stem>_mesh.png)"
    )
    add("--setup", help="a setup for this mesh, whose electrodes are drawn")
    add("--column", help=COLUMN_HELP)

    add = command("simulate", "make data for a phantom")
    add(
        "phantom",
        metavar="PHANTOM",
        help="a YAML file, an array, a picture, or a ready shape such as arch or random",
    )
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="a .csv, .txt, .dat or .npy file")
    add("--m", type=_typed(whole), help="number of currents (default 32; 80 for a 3D phantom)")
    add("--noise", type=_typed(number), default=0.0, help="relative noise, as 0.01 or 1%% (default 0)")
    add("--noise-model", default="gaussian", help="gaussian (default), uniform or relative")
    add(
        "--noise-scale",
        default="signal",
        help="noise is relative to the signal (default) or background, or is that of each entry",
    )
    add("--forward", default="elements", help="elements (default), or integral for inclusions in the disk")
    add("--seed", type=_typed(whole), default=0, help="of the noise, and of the shape random (default 0)")
    add("--noise-seed", type=_typed(whole), metavar="N", help="of the noise alone, if that is to differ")
    add("--domain", metavar="FILE", help=DOMAIN_HELP)
    add("--currents", help=CURRENTS_HELP)
    add("--linear", action="store_true", help="the linearised data V = S(κ)")
    add("--setup", help=f"{SETUP_HELP}; also writes the empty tank to <stem>_reference")

    add = command("init", "write a study folder, ready for `snakemake --cores all`")
    add("folder", type=Path, metavar="DIR")
    return parser.parse_args(arguments)
