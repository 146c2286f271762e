"""Whatever a hook reads, and however it reaches it, an edit gives a new fingerprint."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from acs.jit.cache import remembered
from acs.jit.compiling import entry
from acs.jit.fingerprints import fingerprint
from timeline import load, simulate
from timeline.loop.propagation import advance

HOOK = "def hook():\n    return "
# The module `own.deep.values`, and a module that uses it. VALUE is what gets edited.
WAYS = {
    "nested module": ("GAIN = VALUE", f"import own.deep.values\n{HOOK}own.deep.values.GAIN"),
    "module as an argument": (
        "GAIN = VALUE",
        f"import own.deep.values\nget = lambda m: m.GAIN\n{HOOK}get(own.deep.values)",
    ),
    "module in a closure": ("GAIN = VALUE", "hook = (lambda module: lambda: module.GAIN)(values)"),
    "class attribute": ("class A:\n    GAIN = VALUE\nclass B(A): ...", f"{HOOK}values.B.GAIN"),
    "static method": ("class A:\n    gain = staticmethod(lambda: VALUE)", f"{HOOK}values.A.gain()"),
    "object": ("import types\nS = types.SimpleNamespace(gain=VALUE)", f"{HOOK}values.S.gain"),
    "slots": ("class A:\n    __slots__ = ('gain',)\nS = A()\nS.gain = VALUE", f"{HOOK}values.S.gain"),
    "enum": ("import enum\nE = enum.Enum('E', {'GAIN': VALUE})", f"{HOOK}values.E.GAIN.value"),
    "dict and list": ("GAINS = {'x': [1, VALUE]}", f"{HOOK}values.GAINS['x'][1]"),
    "complex": ("GAIN = VALUE * 1j", f"{HOOK}values.GAIN.imag"),
    "long array in a tuple": ("import numpy\nT = (numpy.ones(5000),)\nT[0][2500] = VALUE", f"{HOOK}values.T[0][2500]"),
    "array's type": ("import numpy\nA = numpy.ones(2, f'i{2 * VALUE - 2}')", f"{HOOK}values.A[0]"),
    "function in a tuple": ("F = (lambda: VALUE,)", f"{HOOK}values.F[0]()"),
    "function as a default": ("def f(*, g=lambda: VALUE): return g()", f"{HOOK}values.f()"),
    "library function": ("import math\nf = {2: math.sin, 3: math.cos}[VALUE]", f"{HOOK}values.f(1)"),
    "njit": ("import numba\nf = numba.njit(lambda: VALUE)", f"{HOOK}values.f()"),
    "overload": (
        "import numba.extending\ndef f(): ...\nnumba.extending.overload(f)(lambda: lambda: VALUE)",
        f"{HOOK}values.f()",
    ),
    "lazy module": (
        "__getattr__ = lambda name: {'GAIN': VALUE}.get(name)\n__dir__ = lambda: ['GAIN']",
        f"{HOOK}values.GAIN",
    ),
}


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Imports a user's package afresh, as a new process would."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "own" / "deep").mkdir(parents=True)

    def load(values, user):
        for file, text in (("own/deep/values.py", values), ("own/user.py", f"from own.deep import values\n{user}")):
            if not (tmp_path / file).exists() or (tmp_path / file).read_text() != text:
                (tmp_path / file).write_text(text)
        forget()
        return importlib.import_module("own.user").hook

    def forget():
        importlib.invalidate_caches()
        for name in [name for name in sys.modules if name.partition(".")[0] == "own"]:
            del sys.modules[name]

    yield load
    forget()


@pytest.mark.parametrize("way", WAYS)
def test_the_fingerprint_changes_with_the_value_and_only_then(imported, way):
    values, user = WAYS[way]
    first, again, edited = (fingerprint(imported(values.replace("VALUE", value), user)) for value in "223")
    assert first == again != edited


def test_compiled_code_sees_an_edit_in_a_nested_module(imported):
    assert [entry(imported(f"GAIN = {gain}", WAYS["nested module"][1]))() for gain in (2, 3)] == [2, 3]


DAMAGE = {
    "cut short": lambda content: content[: len(content) // 2],
    "one bit": lambda content: content[:3] + bytes([content[3] ^ 1]) + content[4:],
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize(("keep", "suffix"), [(entry, "nbi"), (entry, "nbc"), (remembered, "sealed")])
def test_a_damaged_file_is_made_again(imported, tmp_path, keep, suffix, damage):
    def answer():
        return keep(imported("GAIN = 123456", f"{HOOK}values.GAIN"))()

    assert answer() == 123456
    (file,) = Path(tmp_path, "cache").rglob(f"*.{suffix}")
    file.write_bytes(broken := DAMAGE[damage](file.read_bytes()))
    assert answer() == 123456
    healed = file.stat().st_mtime_ns
    assert file.read_bytes() != broken and answer() == 123456 and file.stat().st_mtime_ns == healed


def test_the_loop_has_one_fingerprint_whatever_has_been_flown():
    """Or else each new vehicle would compile it again."""
    code = "from acs.jit.fingerprints import fingerprint as f; from timeline.loop.propagation import advance as a"
    fresh = subprocess.check_output([sys.executable, "-c", f"{code}; print(f(a.__wrapped__))"], text=True)
    simulate(load("habitat", {"duration": "10 min"}))
    assert fingerprint(advance.__wrapped__) == fresh.strip()
