"""Finds a scenario and everything that it extends."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from acs.maths.specs import BadKey, suggestion
from timeline.catalogue import builtin_files
from timeline.errors import InputError
from timeline.scenario import limits
from timeline.scenario.building import SHARED_WITH_CHASER, Layer, check_format, resolve
from timeline.scenario.merging import Document, override
from timeline.scenario.schema import FORMAT, Scenario
from timeline.scenario.text import read_text
from timeline.scenario.variations import changed_document, plain


def load(source: str | os.PathLike[str], values: Mapping[str, Any] | None = None) -> Scenario:
    """A built-in scenario by name, or a TOML file. `values` changes dotted keys, as `--set` does."""
    label, file = _find(source, Path(), "")
    document, layers = _flattened(_read(label, file), label, file.parent, (file.resolve(),))
    document.setdefault("name", file.stem[:200] or "Unnamed scenario")
    if values:
        document, changes = changed_document(document, values, lambda: resolve(document, layers, label), "--set")
        layers.append(("--set", changes))
    return resolve(document, layers, label)


def build(document: Mapping[str, Any] | None = None, **keys: Any) -> Scenario:
    """A scenario from the keys of a scenario file, with no file: `build(extends="skylab", duration="2 orbit")`."""
    merged, layers = _flattened(plain({"format": FORMAT, **(document or {}), **keys}), "scenario", Path(), ())
    return resolve(merged, layers, "scenario")


def _find(source: str | os.PathLike[str], folder: Path, asker: str) -> tuple[str, Path]:
    known = builtin_files()
    if isinstance(source, str) and source in known:
        return source, known[source]
    file = folder / source
    if not os.path.isfile(file):
        hint = "" if file.suffix or file.parent != folder else f" {suggestion(source, known)}"
        problem = "is a folder; name the TOML file in it" if os.path.isdir(file) else "is neither a built-in nor a file"
        raise InputError(f'{asker}scenario "{file}" {problem}.{hint or " `desat list` shows the built-ins."}')
    return str(file), file


def _read(label: str, file: Path) -> Document:
    try:
        return tomllib.loads(read_text(file))
    except tomllib.TOMLDecodeError as fault:
        hint = ' A quantity with a unit goes in quotes, as in "4 lb".' if "Expected newline" in str(fault) else ""
        raise InputError(f"{label}: is not valid TOML: {fault}.{hint}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{label}: is not valid TOML: a value is nested too deeply or is too long") from None


def _flattened(own: Document, label: str, folder: Path, chain: tuple[Path, ...]) -> tuple[Document, list[Layer]]:
    """`own` laid over its ancestors, and each one's keys."""
    own, inherited, layers = dict(own), Document(), list[Layer]()
    try:
        check_format(own)
        parent = own.pop("extends", None)
        if parent is not None:
            if not isinstance(parent, str):
                raise BadKey("extends", "must be the name of a built-in or a path, in quotes")
            parent_label, file = _find(parent, folder, f"{label}: extends: ")
            if file.resolve() in chain:
                raise BadKey("extends", f'"{parent}" leads back to itself in a cycle; remove one of the extends')
            if len(chain) > limits.EXTENDS_DEPTH:
                raise BadKey("extends", f"is nested more than {limits.EXTENDS_DEPTH} deep; merge some of the files")
            inherited, layers = _flattened(
                _read(parent_label, file), parent_label, file.parent, (*chain, file.resolve())
            )
            inherited = {key: value for key, value in inherited.items() if key not in ("name", "description")}
        chaser = own.get("chaser")
        if isinstance(chaser, dict) and "extends" in chaser:
            inherited.pop("chaser", None)
            flat = _flattened({"format": FORMAT, **chaser}, f"{label}: chaser", folder, chain)[0]
            # When and where it flies are the target's, unless the chaser's own table says otherwise.
            own["chaser"] = {
                key: value for key, value in flat.items() if key in chaser or key not in SHARED_WITH_CHASER
            }
        return override(inherited, own), [*layers, (label, own)]
    except BadKey as fault:
        raise InputError(f"{label}: {fault.key}: {fault}") from None
