"""Finds the user's code and data behind a run, and the libraries that it has used."""

import ast
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from eitshape_workflow import ROOT
from eitshape_workflow.planning.plan import Plan
from eitshape_workflow.regression.run import Run
from eitshape_workflow.staleness.contents import files_in
from eitshape_workflow.staleness.libraries import Libraries, import_folders
from eitshape_workflow.staleness.names import LIBRARY, name_in_record
from eitshape_workflow.staleness.watching import watching

CODE_SUFFIXES = ("", ".smk", ".py", ".sh", ".r", ".jl")  # the first is a Snakefile's
_OUR_RULES = [ROOT / "Snakefile", ROOT / "workflow/rules", ROOT / "lab/workflow"]


class Sources:
    """What a run needs besides eitshape. Paths are absolute, and links in them are not resolved."""

    def __init__(self, run: Run, workflow: Mapping[str, Sequence[str]]) -> None:
        """`workflow` is what `JobGraph.users_workflow` gives."""
        self.files: set[Path] = set()
        self.folders: set[Path] = set()  # that a job has listed
        self.packages: dict[str, Path] = {}  # by their names, those that no index has
        self.libraries: set[str] = set()
        self._named_by_scripts: dict[Path, list[Path]] = {}
        self._installed = Libraries(import_folders())
        outputs = [name for step in run.chain.steps for name in step.outputs]
        self._made = set(map(absolute, [*outputs, *workflow["made"]]))
        self._outputs = set(map(absolute, workflow["outputs"]))

        for record in run.chain.records():
            self.libraries.update(record.libraries)
            self._add_readings(record.files)
        self._add_readings_of_plan(run)
        for name in [*(name for step in run.chain.steps for name in step.inputs), *workflow["read"]]:
            if not self._is_made(absolute(name)):
                self.files.update(filter(self._is_source, files_in(absolute(name))))
        self._add_unread_siblings()
        # The bundle runs a config of its own, but a Snakefile may read these, and they have the comments.
        self.files.update(
            path for path in map(absolute, workflow["configs"]) if path.is_relative_to(Path.cwd())
        )
        code = map(absolute, workflow["code"])
        self._add_code([path for path in code if not any(map(path.is_relative_to, _OUR_RULES))])

    def _is_made(self, path: Path) -> bool:
        return not self._made.isdisjoint([path, *path.parents])

    def _is_source(self, path: Path) -> bool:
        return os.path.isfile(path) and not self._is_made(path)  # noqa: PTH113 (a name may be too long)

    def _add_readings(self, names: Iterable[str]) -> None:
        """Adds what a record lists as read."""
        for name in names:
            if name.startswith(LIBRARY):
                top = name.removeprefix(LIBRARY).partition("/")[0]
                if found := self._installed.find(top):
                    self.packages[top] = Path(found)
            elif not name.startswith("<"):
                path = absolute(name)
                if self._is_source(path):
                    self.files.add(path)
                elif path.is_dir() and not self._is_made(path):
                    self.folders.add(path)

    def _add_readings_of_plan(self, run: Run) -> None:
        """Plans the run again, since no job reads the files of its shapes and domains, or records them."""
        with watching() as watch:
            Plan(run.config)
        for path in watch.read.keys() - watch.overwritten:
            self._add_path(path)

    def _add_path(self, path: str) -> None:
        name, owners = name_in_record(path, self._installed)
        self.libraries |= owners
        self._add_readings([name] if name else [])

    def _add_unread_siblings(self) -> None:
        """Adds a listed folder's files that are like those read, since code may choose by their order."""
        for folder in self.folders:
            read = {file.suffix for file in self.files if file.parent == folder}
            is_of_study = Path.cwd().is_relative_to(folder)
            kinds = read - {*CODE_SUFFIXES, ".yaml"} if is_of_study else read
            siblings = (path for path in folder.iterdir() if not path.name.startswith("."))
            alike = (path for path in siblings if path.suffix in kinds or not (read or is_of_study))
            self.files.update(filter(self._is_source, alike))

    def _add_code(self, waiting: list[Path]) -> None:
        """Adds the code of a study's rules, which nothing watches, with the files it names or imports."""
        seen = set()
        while waiting:
            path = waiting.pop()
            if path in seen or path in self._outputs or not self._is_source(path):
                continue
            seen.add(path)
            self.files.add(path)
            if path.suffix.lower() in CODE_SUFFIXES:
                text = path.read_text(encoding="utf-8", errors="replace")
                named = _files_named_in(text)
                waiting += [*named, *self._imported_by(text, path.parent)]
                if path.suffix not in ("", ".smk"):  # a Snakefile's patterns are those of inputs and outputs
                    self._named_by_scripts[path] = named

    def warnings(self) -> Iterator[str]:
        """Warns of each folder from which a rule's script may read files whose names it puts together."""
        for script, named in sorted(self._named_by_scripts.items()):
            for folder in sorted({path.parent if set("{*%") & set(path.name) else path for path in named}):
                if Path.cwd().is_relative_to(folder) or folder.is_relative_to(absolute("results")):
                    continue
                present = files_in(folder) if os.path.isdir(folder) else []  # noqa: PTH112
                if lacking := [file for file in present if file not in self.files and self._is_source(file)]:
                    yield (
                        f"{os.path.relpath(script)} names the folder {os.path.relpath(folder)}, but "
                        f"{os.path.relpath(lacking[0])} is not packed. If the script reads files there, list "
                        "them under its rule's `input`"
                    )

    def _imported_by(self, text: str, folder: Path) -> Iterator[Path]:
        """Gives the user's modules that some code imports, and notes its libraries."""
        for module in _modules_in(text):
            places = [place / name for place in (folder, Path.cwd()) for name in (f"{module}.py", module)]
            own = [
                file for place in places for file in files_in(place) if file.suffix == ".py" and file.exists()
            ]
            yield from own
            if not own and (spec := find_spec(module)) is not None:
                if spec.origin is None:  # a namespace, such as mpl_toolkits
                    self.libraries.update(metadata.packages_distributions().get(module, []))
                elif spec.has_location:
                    self._add_path(spec.origin)


def absolute(name: str | Path) -> Path:
    return Path(os.path.abspath(name))  # noqa: PTH100 (a link must stay a link)


def without_comments(code: str) -> str:
    return re.sub(r"(?m)(^|\s)#.*", "", code)


def _files_named_in(code: str) -> list[Path]:
    """Takes each quoted text and each word of some code for a relative path. Comments do not count."""
    code = without_comments(code)
    names = [*re.findall(r"""["']([^"'\n\0]+)["']""", code), *re.findall(r"[\w./+-]*\w\.\w+", code)]
    return [absolute(name) for name in names if not os.path.isabs(name)]  # noqa: PTH117


def _modules_in(code: str) -> set[str]:
    """Lists the top-level modules in the lines of import. A Snakefile as a whole is no Python."""
    modules = set(re.findall(r"(?m)^\s*from\s+\.?(\w+)[\w.]*\s+import\b", code))
    for line in re.findall(r"(?m)^\s*(import\s.*)", code):
        with suppress(SyntaxError):
            statement = ast.parse(line).body[0]
            modules |= {alias.name.partition(".")[0] for alias in getattr(statement, "names", [])}
    return modules - {"__main__"}
