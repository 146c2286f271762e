"""Turns plain functions into machine code.

A `kernel` stays an ordinary Python function and is inlined wherever compiled code calls it.
An `entry` is what Python calls to get into compiled code. Neither may allocate.
"""

import contextlib
import functools
import gc
import logging
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from acs.jit.cache import cache_folder
from acs.jit.fingerprints import fingerprint
from acs.jit.healing import self_healing

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("desat.compiling")

# Without numba's runtime there is no reference counting, which would cost more than the physics.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_lock = threading.RLock()
_LAYOUT = 0x0503  # NumPy's flags for C order, Fortran order, aligned and writeable
_machine_code: dict[Any, Callable[..., Any]] = {}
_hooks: list[Any] = []  # keeps alive the machine code whose addresses have been given out


def kernel(function: Function) -> Function:
    """Mark a function for the compiled loop. It stays ordinary Python, and numba inlines it into compiled callers."""
    register_jitable(forceinline=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    return function


def rare_kernel(function: Function) -> Function:
    """A kernel that is large and off the usual path. LLVM is left to decide whether to inline it, and seldom does."""
    register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function)
    return function


def entry(function: Function) -> Function:
    """numba takes over 0.1 ms to find the types of a large nest of tuples, so each form of call is looked up once."""
    by_form: dict[Any, Callable[..., Any]] = {}

    @functools.cache
    def dispatcher() -> Any:
        return _cached(function, functools.partial(numba.njit, nogil=True, no_cfunc_wrapper=True))

    def machine_code(*arguments: Any) -> Callable[..., Any]:
        form = _form(arguments)
        if form not in by_form:
            with _compiling():
                by_form[form] = dispatcher().compile(tuple(map(numba.typeof, arguments)))
        return by_form[form]

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return machine_code(*arguments)(*arguments)

    _machine_code[call], vars(call)["is_entry"] = machine_code, True
    return cast(Function, call)


def specialised(function: Function, *arguments: Any) -> Function:
    """An entry for arguments of just these types, which it then takes on trust."""
    return cast(Function, _machine_code[function](*arguments))


def have_one_form(one: Any, other: Any) -> bool:
    """Whether one specialised entry serves both. It is quick where two nests of tuples share most of their members."""
    if one is other:
        return True
    if isinstance(one, tuple) and type(one) is type(other) and len(one) == len(other):
        return all(map(have_one_form, one, other))
    return bool(_form(one) == _form(other))


def _form(value: Any) -> Any:
    """All that decides numba's type for a value."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num & _LAYOUT
    if isinstance(value, tuple):
        return type(value), *map(_form, value)
    return value.dtype if isinstance(value, np.generic) else type(value)


@functools.cache
def hook_address(function: Callable[..., None], *argument_types: Any) -> int:
    """Compile `function` on its own, for the loop to reach through `calls.call_hook`."""
    with _compiling():
        hook = _cached(function, functools.partial(numba.njit, numba.void(*argument_types), no_cfunc_wrapper=True))
    _hooks.append(hook)
    (compiled,) = hook.overloads.values()
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def _cached(function: Callable[..., Any], decorator: Callable[..., Any]) -> Any:
    folder = cache_folder(f"{function.__name__}-{fingerprint(function)}")
    with _lock, self_healing():
        # numba reads the folder once, as it wraps the function.
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
        try:
            return decorator(cache=folder is not None, **_OPTIONS)(function)
        except RuntimeError as error:
            if "cannot cache" not in str(error):
                raise
            return decorator(cache=False, **_OPTIONS)(function)  # Typed at a prompt, so it has no file.
        finally:
            config.CACHE_DIR = previous


@contextlib.contextmanager
def _compiling() -> Iterator[None]:
    """numba makes millions of objects that live on, so collecting garbage meanwhile only wastes seconds."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with event.install_listener("numba:compile", _Announcer()):
            yield
    finally:
        if was_collecting:
            gc.enable()


@functools.cache
def _announce() -> None:
    log.info("Compiling the parts of the simulator that this run is the first to need. They are kept for later runs.")


class _Announcer(event.Listener):
    def on_start(self, event: Any) -> None:
        _announce()

    def on_end(self, event: Any) -> None:
        pass
