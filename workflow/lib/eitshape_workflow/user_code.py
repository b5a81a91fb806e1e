"""The Python file that a config names: the only code of a user's that is ever run."""

import ast
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from inspect import Parameter, Signature
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from eitshape.common.errors import InputError, located
from eitshape.common.limits import MAX_YAML_BYTES
from eitshape.common.own import failure, name_of
from eitshape.geometry.domain import UNIT_DISK, Domain
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.text import read_text
from eitshape_workflow.staleness.libraries import INSTALLED, STANDARD_LIBRARY
from eitshape_workflow.staleness.names import our_name

MODULE = "eitshape_own"
FILE_VARIABLE = "EITSHAPE_OWN_FILE"  # tells the workers of a user's process pool which file that module is


def function_names(file: str) -> list[str]:
    """The public names in the file that may be functions. Nothing is run."""
    names = [name for statement in _parse(file).body for name in _names_bound_by(statement)]
    return [name for name in dict.fromkeys(names) if name.isidentifier() and not name.startswith("_")]


def defined_names(file: str) -> set[str]:
    """The names with a `def` of their own. Others, which are imported or assigned, never hide one of ours."""
    return {item.name for item in _parse(file).body if isinstance(item, ast.FunctionDef)}


def load_module(file: str) -> ModuleType:
    return _import(file, ast.dump(_parse(file)))


def stub_of(file: str, name: str) -> Callable[..., Any]:
    """Returns a function that does nothing, with the arguments of the file's `def`. Nothing is run."""
    *_, found = (
        item for item in _parse(file).body if isinstance(item, ast.FunctionDef) and item.name == name
    )
    named = [*found.args.posonlyargs, *found.args.args, *found.args.kwonlyargs]
    parameters = [Parameter(item.arg, Parameter.KEYWORD_ONLY) for item in named]
    if found.args.kwarg:
        parameters.append(Parameter(found.args.kwarg.arg, Parameter.VAR_KEYWORD))

    def stub(**arguments: Any) -> None: ...

    stub.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return stub


def load_function(file: str, name: str) -> Callable[..., Any]:
    function = getattr(load_module(file), name, None)
    if not callable(function):
        raise InputError(f"{Path(file).name}: {name} is a {type(function).__name__}, not a function")
    if name_of(function) != name:  # it came from a factory, and the tables know it by the config's name
        function = partial(function)
        function.__name__ = name  # type: ignore[attr-defined]
    return function


def functions_in(task: Mapping[str, Any]) -> dict[Any, Callable[..., Any]]:
    """The functions that a task names, by their labels: the user's, and rivals with parameters."""
    user = task.get("user", {"names": []})
    functions = {name: load_function(user["file"], name) for name in user["names"]}
    for label, (name, parameters) in task.get("calls", {}).items():
        from eitshape.api.methods import RIVALS  # most jobs need none, and should not rerun with them

        functions[label] = partial((RIVALS | functions)[name], **parameters)
    return functions


def currents_in(task: Mapping[str, Any]) -> Any:
    """Returns a task's currents as `with_currents` takes them, or None for the trigonometric ones."""
    if "current_function" in task:
        return functions_in(task)[task["current_function"]]
    return task.get("current_set")


def phantom_in(task: Mapping[str, Any], scene: Mapping[str, Any], domain: Domain = UNIT_DISK) -> Phantom:
    """Makes a scene's phantom from its seed and parameters. The task describes it, or names a function."""
    shape = load_function(task["shape_file"], task["phantom"]) if "shape_file" in task else task["phantom"]
    return phantom_from(shape, seed=scene.get("seed", 0), domain=domain, parameters=scene.get("parameters"))


def _names_bound_by(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef):
        return [statement.name]
    if isinstance(statement, ast.ImportFrom):
        return [alias.asname or alias.name for alias in statement.names]
    made = (ast.Call, ast.Lambda, ast.Name, ast.Attribute)
    if isinstance(statement, ast.Assign) and isinstance(statement.value, made):
        return [target.id for target in statement.targets if isinstance(target, ast.Name)]
    return []


def _parse(file: str) -> ast.Module:
    with located(file):
        text = read_text(Path(file), MAX_YAML_BYTES)
    try:
        return ast.parse(text, file)
    except SyntaxError as error:
        raise failure(error, file) from None


@cache
def _import(file: str, content: str) -> ModuleType:
    """The content only tells the cache of an edit."""
    module = sys.modules[MODULE] = ModuleType(MODULE)
    module.__file__ = file
    os.environ[FILE_VARIABLE] = str(Path(file).absolute())
    folder = str(Path(file).parent.absolute())
    if folder not in sys.path:
        sys.path.append(folder)  # it may import its neighbours
    if _SourceFinder not in sys.meta_path:
        our_name(file)  # its first call looks for packages, which must not lead back to it
        sys.meta_path.insert(sys.meta_path.index(PathFinder), _SourceFinder)
    try:
        exec(compile(_parse(file), file, "exec"), vars(module))
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise failure(error, file) from None
    return module


class _SourceFinder(PathFinder):
    """Loads users' modules from their source. Bytecode misses an edit that keeps the size and the second."""

    @classmethod
    def find_spec(
        cls, fullname: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(fullname, path, target)
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            file = spec.loader.path
            if not (INSTALLED.search(file) or file.startswith(STANDARD_LIBRARY) or our_name(file)):
                spec.loader = _SourceLoader(fullname, file)
        return spec


class _SourceLoader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)
