"""How one scenario document overrides another, for `extends` and `--set` alike."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from acs.cmg.kinds import CLUSTER_KINDS
from acs.maths.specs import BadKey, Kinds, Spec, suggestion
from acs.orbit import Orbit
from disturbances.kinds import DEVICE_KINDS
from disturbances.vents import VENT_KINDS
from timeline.scenario.events import Event

Document = dict[str, Any]
Path = tuple[str, ...]

NOTES = ("assumed", "calibrated")
_KINDS: dict[Path, Kinds[Any]] = {("cmgs",): CLUSTER_KINDS, ("vents", "*"): VENT_KINDS, ("devices", "*"): DEVICE_KINDS}
_SPECS: dict[Path, type[Spec]] = {("orbit",): Orbit, ("events", "*"): Event}
# Giving the first key drops the second, which the parent may have.
_DISPLACES = (
    (("cmgs", "start_angles"), ("initial", "momentum")),
    (("initial", "momentum"), ("cmgs", "start_angles")),
    (("cmgs", "axes"), ("cmgs", "count")),
    (("cmgs", "axes"), ("cmgs", "zero_directions")),
    (("cmgs", "layout"), ("cmgs", "zero_directions")),
)


def override(parent: Document, child: Mapping[str, Any]) -> Document:
    """`child` laid over `parent`. Neither is changed."""
    child = dict(child)
    removed = child.pop("unset", [])
    if not isinstance(removed, list) or not all(isinstance(key, str) for key in removed):
        raise BadKey("unset", 'must be a list of dotted keys, such as ["orbit.beta"]')
    result = parent
    for key in removed:
        result = _without(result, split_key(key), key)
    for given, dropped in _DISPLACES:
        if find(child, given) is not None and find(result, dropped) is not None:
            result = _without(result, dropped, "")
    return _without_stale_notes(_merged(result, child, ()), parent, child)


def split_key(dotted: str) -> Path:
    """The parts of a dotted key. A part that itself has a dot goes in quotes; `events[2]` is `events.2`."""
    parts = re.findall(r'"([^"]*)"|([^."\[\]]+)', dotted)
    if not parts:
        raise BadKey(dotted, 'is not a key; write one like "orbit.beta"')
    return tuple(quoted or plain.strip() for quoted, plain in parts)


def find(document: Any, path: Sequence[str]) -> Any:
    for part in path:
        if not isinstance(document, Mapping):
            return None
        document = document.get(part)
    return document


def nested(values: Mapping[Path, Any]) -> Document:
    """The document in which each path has its value."""
    document: Document = {}
    for path, value in values.items():
        table = document
        for depth, part in enumerate(path[:-1]):
            inner = table.get(part, {})
            if not isinstance(inner, Mapping):
                raise BadKey(".".join(path), f"conflicts with the value given for {'.'.join(path[: depth + 1])}")
            table[part] = table = dict(inner)
        table[path[-1]] = value
    return document


def override_event(event: Document, changes: Document) -> Document:
    return _merged(event, changes, ("events", "*"))


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping) and "value" not in value and "unit" not in value


def _merged(parent: Document, child: Mapping[str, Any], path: Path) -> Document:
    result = _compatible(parent, child, path)
    for key, value in child.items():
        if _is_table(value) and _is_table(result.get(key)) and (*path, key) != ("control", "controller"):
            is_scenario = (*path, key) == ("chaser",)
            result[key] = override(result[key], value) if is_scenario else _merged(result[key], value, (*path, key))
        else:
            result[key] = value
    return result


def _compatible(parent: Document, child: Mapping[str, Any], path: Path) -> Document:
    """What is left of `parent` once the alternatives to `child`'s keys, and the keys of another kind, are gone."""
    pattern = (path[0], "*") if len(path) == 2 else path
    spec, kept = _SPECS.get(pattern), dict(parent)
    if kinds := _KINDS.get(pattern):
        kind = child.get("kind", parent.get("kind", kinds.default))
        spec = kinds.get(kind) if isinstance(kind, str) else None
        if spec and kind != parent.get("kind", kinds.default):
            kept = {key: value for key, value in kept.items() if key in spec.model_fields}
    for groups in spec.alternatives if spec else ():
        if any(key in child for group in groups for key in group):
            for group in groups:
                if not any(key in child for key in group):
                    kept = {key: value for key, value in kept.items() if key not in group}
    return kept


def _without(table: Any, path: Path, dotted: str) -> Document:
    if not isinstance(table, Mapping) or path[0] not in table:
        known = table if isinstance(table, Mapping) else ()
        raise BadKey("unset", f'"{dotted}" is not set, so it cannot be removed. {suggestion(path[0], known)}')
    if len(path) == 1:
        return {key: value for key, value in table.items() if key != path[0]}
    return {**table, path[0]: _without(table[path[0]], path[1:], dotted)}


def _without_stale_notes(result: Document, parent: Document, child: Mapping[str, Any]) -> Document:
    """A value that the user has replaced is no longer the one that was assumed or calibrated."""
    for table in NOTES:
        notes = result.get(table)
        if isinstance(notes, Mapping):
            result[table] = {
                key: note
                for key, note in notes.items()
                if find(child, (table, key)) or _unchanged(find(result, split_key(key)), find(parent, split_key(key)))
            }
    return result


def _unchanged(new: Any, old: Any) -> bool:
    return new is old or (_is_table(new) and _is_table(old)) or repr(new) == repr(old)
