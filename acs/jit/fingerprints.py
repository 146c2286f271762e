"""A digest of everything that decides what a function computes, which keeps stale physics out of the cache."""

import enum
import functools
import hashlib
import inspect
import opcode
import sys
from collections.abc import Collection, Iterator, Mapping, Set
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = ("numpy", "numba", "llvmlite", "scipy", "control", "pydantic", "pydantic_core")


def fingerprint(*values: object) -> str:
    """A digest of functions or data, of every function that they call and of every constant that those read.

    numba itself looks only at the file of the outermost function. The digest is the same in every process.
    """
    digest, walk = hashlib.sha256(), _Walk()
    for part in walk.whole(values):
        digest.update(part.encode("utf-8", "surrogatepass") + b"\0")
    return digest.hexdigest()[:16]


def is_library(module: str | None) -> bool:
    package = (module or "").partition(".")[0]
    return package in sys.stdlib_module_names or package in _LIBRARIES


class _Walk:
    """Bytecode names the attributes that it reads but not their owners, so each name is tried on each namespace."""

    def __init__(self) -> None:
        self._met: dict[int, tuple[int, object]] = {}  # holding each object keeps its id from being used again
        self._names: dict[str, None] = {}  # a set, in the order met
        self._namespaces: list[object] = []
        self._overloads = _overloads()

    def whole(self, value: object) -> Iterator[str]:
        yield from self._describe(value)
        tried: dict[int, int] = {}  # how many of the names, on each namespace
        while behind := [space for space in self._namespaces if tried.get(id(space), 0) < len(self._names)]:
            for space in behind:
                names, tried[id(space)] = list(self._names)[tried.get(id(space), 0) :], len(self._names)
                for name, member in _members(space, names):
                    yield name
                    yield from self._describe(member)

    def _describe(self, value: Any) -> Iterator[str]:
        if isinstance(value, enum.Enum):
            yield from self._describe((value.name, value.value))
        elif isinstance(value, np.ndarray | np.generic):
            yield repr((value.dtype, value.shape, value.tolist()))
        elif value is None or isinstance(value, int | float | complex | str | bytes | range | slice | np.dtype):
            yield repr(value)
        elif isinstance(value, tuple):
            yield f"{len(value)} items {getattr(value, '_fields', '')}"
            for item in value:
                yield from self._describe(item)
        elif id(value) in self._met:
            yield f"as {self._met[id(value)][0]}"
        else:
            self._met[id(value)] = len(self._met), value
            yield from self._describe_new(value)

    def _describe_new(self, value: Any) -> Iterator[str]:
        if isinstance(value, list | Mapping | Set):
            items = value.items() if isinstance(value, Mapping) else value
            yield from self._describe(tuple(sorted(items, key=repr) if isinstance(value, Set) else items))
        elif isinstance(value, functools.partial):
            yield from self._describe((value.func, value.args, value.keywords))
        elif isinstance(value, MethodType):
            yield from self._describe((value.__func__, value.__self__))
        elif isinstance(value, property):
            yield from self._describe(value.fget)
        elif isinstance(value, ModuleType):
            yield value.__name__
            self._namespaces += [] if is_library(value.__name__) else [value]
        elif isinstance(value, type):
            yield f"{value.__name__} {getattr(value, '_fields', '')}"
            self._namespaces += [] if is_library(value.__module__) else [value]
        elif isinstance(value, FunctionType) and hasattr(value, "is_entry"):  # its closure holds machine code
            yield from self._describe(vars(value)["__wrapped__"])
        elif isinstance(value, FunctionType) and not is_library(value.__globals__.get("__name__")):
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            yield str(value.__module__)  # which numba imports when it loads the code again
            yield from self._describe_code(value.__code__, value.__globals__)
            yield from self._describe((value.__defaults__, value.__kwdefaults__, *cells))
            yield from self._describe(tuple(self._overloads.get(id(value), ())))
        elif hasattr(value, "__wrapped__"):  # by numba, or by functools
            yield from self._describe(value.__wrapped__)
        elif inspect.isroutine(value) or isinstance(value, np.ufunc):
            yield f"{getattr(value, '__module__', '')}.{getattr(value, '__name__', '')}"
        else:
            yield from self._describe(type(value))
            self._names["__call__"] = None
            self._namespaces.append(value)

    def _describe_code(self, code: CodeType, scope: Mapping[str, Any]) -> Iterator[str]:
        yield f"{code.co_code.hex()} {code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]}"
        for constant in code.co_consts:
            yield from (
                self._describe_code(constant, scope) if isinstance(constant, CodeType) else self._describe(constant)
            )
        self._names |= dict.fromkeys(code.co_names)
        yield " ".join(code.co_names)
        for name in _global_names(code):
            yield from self._describe(scope.get(name))


def _global_names(code: CodeType) -> Collection[str]:
    """Not those of attributes, for a global of the same name may be a cache, which differs from process to process."""
    operations, arguments = code.co_code[::2], code.co_code[1::2]
    if opcode.opmap["LOAD_NAME"] in operations or len(code.co_names) > 127:  # an index may then take two bytes
        return code.co_names
    loading = opcode.opmap["LOAD_GLOBAL"]
    indices = (index >> 1 for operation, index in zip(operations, arguments, strict=True) if operation == loading)
    return dict.fromkeys(code.co_names[index] for index in indices)


def _members(space: object, names: Collection[str]) -> Iterator[tuple[str, object]]:
    """Those of `names` that a module, class or object has. No property is run, but a lazy module loads the name."""
    if isinstance(space, ModuleType):
        listed = set(dir(space))
        yield from ((name, getattr(space, name, None)) for name in names if name in listed)
        return
    owners = [cls for cls in space.__mro__ if not is_library(cls.__module__)] if isinstance(space, type) else [space]
    for owner in owners:
        own = getattr(owner, "__dict__", {})
        slots = () if isinstance(owner, type) else getattr(owner, "__slots__", ())
        yield from ((name, own[name]) for name in names if name in own)
        yield from ((name, getattr(owner, name, None)) for name in names if name in slots)


def _overloads() -> dict[int, list[FunctionType]]:
    """What numba compiles in place of each function that a user has given an `@overload`."""
    found: dict[int, list[FunctionType]] = {}
    templates = sys.modules.get("numba.core.typing.templates")
    for template in templates.builtin_registry.functions if templates else ():
        chooser = getattr(template, "_overload_func", None)
        if isinstance(chooser, FunctionType) and not is_library(chooser.__globals__.get("__name__")):
            found.setdefault(id(template.key), []).append(chooser)
    return found
