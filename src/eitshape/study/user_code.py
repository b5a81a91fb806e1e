"""The Python file that a config names: the only code of a user's that is ever run."""

import ast
import hashlib
import sys
from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from eitshape.errors import InputError, located
from eitshape.geometry.domain import Domain
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.text import read_text
from eitshape.limits import MAX_YAML_BYTES
from eitshape.own import failure, name_of

MODULE = "eitshape_own"


def function_digests(file: str) -> dict[str, str]:
    """For each public name that may be a function, a digest of it and of all that it uses. Nothing is run."""
    statements = _parsed(file).body
    names = [name for item in statements for name in _bound(item) if name.isidentifier() and name[0] != "_"]
    return {name: _digest(name, statements, Path(file).parent) for name in names}


def defined_names(file: str) -> set[str]:
    """Those with a `def` of their own. Others, which are imported or assigned, never hide one of ours."""
    return {item.name for item in _parsed(file).body if isinstance(item, ast.FunctionDef)}


def _bound(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef):
        return [statement.name]
    if isinstance(statement, ast.ImportFrom):
        return [alias.asname or alias.name for alias in statement.names]
    made = (ast.Call, ast.Lambda, ast.Name, ast.Attribute)
    if isinstance(statement, ast.Assign) and isinstance(statement.value, made):
        return [target.id for target in statement.targets if isinstance(target, ast.Name)]
    return []


def phantom_in(task: Mapping[str, Any], seed: int, domain: Domain) -> Phantom:
    """A task holds a description, or the name of a function whose phantom cannot be described."""
    if "own" in task and task["phantom"] in tuple(task["own"]["digests"]):
        return phantom_from(own_function(task["own"]["file"], task["phantom"]), seed=seed)
    return phantom_from(task["phantom"], seed=seed, domain=domain)


def own_function(file: str, name: str) -> Callable[..., Any]:
    function = getattr(_module(file, ast.dump(_parsed(file))), name, None)
    if not callable(function):
        raise InputError(f"{Path(file).name}: {name} is a {type(function).__name__}, not a function")
    if name_of(function) != name:  # it came from a factory, and the tables know it by the config's name
        function = partial(function)
        function.__name__ = name  # type: ignore[attr-defined]
    return function


def _parsed(file: str) -> ast.Module:
    with located(file):
        text = read_text(Path(file), MAX_YAML_BYTES)
    try:
        return ast.parse(text, file)
    except SyntaxError as error:
        raise failure(error, file) from None


@cache
def _module(file: str, content: str) -> ModuleType:
    """The content only tells the cache of an edit."""
    module = sys.modules[MODULE] = ModuleType(MODULE)
    module.__file__ = file
    sys.path.append(str(Path(file).parent.absolute()))  # it may import its neighbours
    try:
        exec(compile(_parsed(file), file, "exec"), vars(module))
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise failure(error, file) from None
    return module


def _digest(name: str, statements: list[ast.stmt], folder: Path) -> str:
    """A definition counts if it is used. Any other statement counts if it mentions what is used."""
    needed: set[str] = {name}
    while True:
        used = [
            item
            for item in statements
            if _affected(item) & needed or isinstance(item, ast.Expr | ast.ImportFrom) and _acts_on_all(item)
        ]
        if (more := needed.union(*map(_mentioned, used))) == needed:
            break
        needed = more
    imports = (
        node for item in used for node in ast.walk(item) if isinstance(node, ast.Import | ast.ImportFrom)
    )
    modules = {
        name
        for node in imports
        for name in (getattr(node, "module", None), *(a.name for a in node.names))
        if name
    }
    neighbours = [folder / f"{module.replace('.', '/')}.py" for module in sorted(modules)]
    texts = [*map(ast.dump, used), *(path.read_bytes().hex() for path in neighbours if path.is_file())]
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]


def _acts_on_all(statement: ast.Expr | ast.ImportFrom) -> bool:
    """A call, as that which seeds a generator, or `import *`."""
    if isinstance(statement, ast.Expr):
        return isinstance(statement.value, ast.Call)
    return statement.names[0].name == "*"


def _affected(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    if isinstance(statement, ast.Assign):
        return set().union(*map(_mentioned, statement.targets))
    return _mentioned(statement)


def _mentioned(tree: ast.AST) -> set[str]:
    nodes = list(ast.walk(tree))
    imported = {(node.asname or node.name).split(".")[0] for node in nodes if isinstance(node, ast.alias)}
    defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    return {node.id for node in nodes if isinstance(node, ast.Name)} | imported | defined
