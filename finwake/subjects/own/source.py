"""A user's Python code: loading it from a file, and telling whether it has changed."""

import ast
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from functools import cache, partial
from hashlib import sha256
from pathlib import Path, PurePath
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from finwake.errors import InputError
from finwake.io.text import read_bytes
from finwake.io.toml import suggest
from finwake.subjects.own.bundle import Bundle, bundle

_MEGABYTES, _DEEPEST = 10, 6


@dataclass(frozen=True)
class FileFunction:
    """A function in a file, as the file was when it was read. Each process runs the file once."""

    path: Path
    name: str
    source: bytes = field(repr=False)

    @classmethod
    def of(cls, path: Path, name: str) -> "FileFunction":
        """The function, once the file has run and is seen to hold it."""
        source = read_bytes(path, _MEGABYTES)
        module = _module(path, source)
        if not callable(getattr(module, name, None)):
            own = [key for key, value in vars(module).items() if inspect.isfunction(value)]
            raise InputError(f"{path} has no function {name!r}; {suggest(name, own) if own else 'define it'}")
        return cls(path, name, source)

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        return getattr(_module(self.path, self.source), self.name)

    def __call__(self, **arguments: object) -> Any:
        return self.__wrapped__(**arguments)


@cache
def _module(path: Path, source: bytes) -> ModuleType:
    module = ModuleType(f"finwake_user_{sha256(bytes(path) + source).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        with redirect_stdout(sys.stderr):  # Standard output is the command's answer.
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        place = f", line {lines[-1]}" if lines else ""
        raise InputError(f"{path}{place}: {type(error).__name__}: {error}; mend the file") from None
    return module


def source_bundle(path: Path, others: Sequence[str]) -> Bundle:
    """A Python file, the modules beside it that it imports, and ``others``, named from its folder."""
    names, waiting = set(), [path]
    while waiting:
        file = waiting.pop()
        if (name := file.relative_to(path.parent).as_posix()) not in names:
            names.add(name)
            waiting += _imported(file, path.parent)
    for other in others:
        relative = PurePath(other.replace("\\", "/"))
        if relative.is_absolute() or ".." in relative.parts:
            raise InputError(f"{other} is not within the folder of {path}; move it there")
        names.add(relative.as_posix())
    return bundle(path.parent, list(names))


def _imported(file: Path, folder: Path) -> Iterator[Path]:
    content = read_bytes(file, _MEGABYTES)
    try:
        nodes = list(ast.walk(ast.parse(content)))
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{file}: not valid Python: {error}; mend the file") from None
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module]
    for name in {module.split(".")[0] for module in modules}:
        yield from folder.glob(f"{name}.py")
        yield from (folder / name).rglob("*.py")


def identity(function: Callable[..., Any]) -> str:
    """A digest of a function's code, and of the data and the functions of its own module that it refers to.

    A pickle would not do: it differs from one process to the next.
    """
    return _digest(_contents(function, _homes(function), (), []))


def foreign_data(function: Callable[..., Any]) -> str | None:
    """A digest of the numbers within other modules' objects that it refers to, such as a spline's."""
    objects: list[object] = []
    _contents(function, _homes(function), (), objects)
    arrays = [_contents(each, set(), (), []) for thing in objects for each in _arrays(thing, set(), _DEEPEST)]
    return _digest(arrays) if arrays else None


def _homes(function: Callable[..., Any]) -> set[str | None]:
    while isinstance(function, partial):
        function = function.func
    return {"__main__", getattr(function, "__module__", None)}


def _digest(contents: object) -> str:
    return sha256(repr(contents).encode()).hexdigest()[:16]


def _arrays(thing: Any, seen: set[int], depth: int) -> Iterator[object]:
    """Single numbers are left out, as counters and clocks change from call to call."""
    if id(thing) in seen or isinstance(thing, type | ModuleType | str | bytes):
        return
    seen.add(id(thing))
    is_list = isinstance(thing, list | tuple)
    if hasattr(thing, "__array__") or (
        is_list and thing and all(isinstance(each, int | float) for each in thing)
    ):
        yield from [thing] * bool(is_list or np.ndim(thing))
    elif depth:
        slots = [
            name
            for kind in type(thing).__mro__
            for name in getattr(kind, "__slots__", ())
            if name[:2] != "__"
        ]
        parts = list(thing) if is_list else list(thing.values()) if isinstance(thing, Mapping) else []
        parts += [cell.cell_contents for cell in getattr(thing, "__closure__", None) or ()]
        for part in (
            *parts,
            *getattr(thing, "__dict__", {}).values(),
            *(getattr(thing, n, None) for n in slots),
        ):
            yield from _arrays(part, seen, depth - 1)


def _contents(thing: Any, homes: set[str | None], above: tuple[int, ...], foreign: list[object]) -> object:
    if thing is None or isinstance(thing, str | bytes | int | float | complex | np.generic | PurePath):
        return thing
    if id(thing) in above:
        return "..."
    within = partial(_contents, homes=homes, above=(*above, id(thing)), foreign=foreign)
    if isinstance(thing, Mapping):
        return [(within(key), within(value)) for key, value in thing.items()]
    if isinstance(thing, list | tuple | set | frozenset):
        items = [repr(within(item)) for item in thing]
        return items if isinstance(thing, Sequence) else sorted(items)
    if not isinstance(thing, type | ModuleType) and hasattr(thing, "__array__"):
        array = np.asarray(thing)
        return (
            within(array.tolist())
            if array.dtype == object
            else (array.shape, sha256(array.tobytes()).hexdigest())
        )
    if isinstance(thing, CodeType):
        return thing.co_code, thing.co_names, within(thing.co_consts)
    if isinstance(thing, partial):
        return within((thing.func, thing.args, thing.keywords))
    if inspect.ismethod(thing):
        return within((thing.__func__, thing.__self__))
    if getattr(thing, "__module__", "") not in homes:
        foreign.append(thing)
        return getattr(thing, "__name__", type(thing).__name__)
    if inspect.isfunction(thing):
        used = {name: thing.__globals__[name] for name in _names(thing.__code__) if name in thing.__globals__}
        cells = [cell.cell_contents for cell in thing.__closure__ or ()]
        return within((thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, used))
    members = {
        name: value for name, value in getattr(thing, "__dict__", {}).items() if name != "__slotnames__"
    }
    return within((members, type(thing)))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
