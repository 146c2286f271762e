"""From a merged document to a checked `Scenario`, with errors that name the place and the fix."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from acs.maths.specs import BadKey
from acs.orbit import Orbit
from timeline.errors import InputError
from timeline.scenario import limits
from timeline.scenario.checks import check, with_ids
from timeline.scenario.merging import Document, split_key
from timeline.scenario.options import chosen
from timeline.scenario.schema import DEFAULT_EPOCH, FORMAT, Scenario
from timeline.scenario.values import Reader, read_date

Layer = tuple[str, Mapping[str, Any]]  # where some keys came from, and those keys

SHARED_WITH_CHASER = ("format", "epoch", "duration", "sample", "orbit")

_PROBLEMS = {
    "missing": "is missing; add it",
    "model_type": "must be a table of keys",
    "dict_type": "must be a table of keys",
    "tuple_type": "must be a list, in square brackets",
    "float_type": "must be one number, not a list",
    "bool_type": "must be true or false, with no quotes",
    "int_type": "must be a whole number, with no quotes",
    "string_type": "must be text, in quotes",
}


def check_format(document: Mapping[str, Any]) -> None:
    version = document.get("format")
    if type(version) is not int or version < 1:
        raise BadKey("format", f"{'is missing' if version is None else 'is not valid'}; begin with format = {FORMAT}")
    if version > FORMAT:
        raise BadKey("format", f"is {version}, but this version of desat reads up to {FORMAT}; upgrade desat")


def resolve(document: Document, layers: Sequence[Layer], source: str) -> Scenario:
    """`layers`, lowest first, say where to point when a key is wrong."""
    try:
        check_format(document)
        if isinstance(document.get("events"), list) and len(document["events"]) > limits.EVENTS:
            raise BadKey("events", f"lists {len(document['events']):,} events; the limit is {limits.EVENTS:,}")
        reader = _reader(document)
        scenario = Scenario.model_validate({**document, "epoch": reader.epoch, "chaser": None}, context=reader)
        events = with_ids(scenario.events)
        scenario = scenario.model_copy(update={"events": events, "chaser": _chaser(document, reader, layers, source)})
        check(scenario)
        scenario = chosen(scenario)
    except ValidationError as faults:
        raise _located(*_explained(faults.errors()[0]), layers) from None
    except BadKey as fault:
        raise _located(fault.key, str(fault), layers) from None
    scenario._document, scenario._source = document, source
    scenario._ids = tuple(event.name for event in events)
    return scenario


def _chaser(document: Document, reader: Reader, layers: Sequence[Layer], source: str) -> Scenario | None:
    own = document.get("chaser")
    if own is None:
        return None
    if not isinstance(own, dict) or "chaser" in own:
        raise BadKey("chaser", "must be a table with the keys of a scenario, and no chaser of its own")
    shared = {key: document[key] for key in SHARED_WITH_CHASER if key in document} | {"epoch": reader.epoch}
    inner = [(f"{label}: chaser", keys.get("chaser", {})) for label, keys in layers]
    return resolve({"name": "Chaser", **shared, **own}, inner, f"{source}: chaser")


def _reader(document: Document) -> Reader:
    """Times may be dates or counts of orbits, so the epoch and the orbit are read first."""
    try:
        epoch = read_date(document.get("epoch", DEFAULT_EPOCH))
    except ValueError as fault:
        raise BadKey("epoch", str(fault)) from None
    if document.get("orbit") is None:
        return Reader(epoch)
    try:
        orbit = Orbit.model_validate(document["orbit"], context=Reader(epoch))
    except ValidationError as faults:
        key, problem = _explained(faults.errors()[0])
        raise BadKey(f"orbit.{key}".rstrip("."), problem) from None
    epoch = epoch if "epoch" in document else orbit.own_epoch or epoch
    return Reader(epoch, orbit.path(epoch).period)


def _explained(error: ErrorDetails) -> tuple[str, str]:
    # pydantic's paths also name the members of unions, which mean nothing to a user.
    path = [part for part in error["loc"] if isinstance(part, int) or not any(mark in part for mark in "[(")]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, BadKey):
        path.append(cause.key)
    if cause is not None:
        problem = str(cause)
    elif error["type"] == "missing" and isinstance(path[-1], int):
        path, problem = path[:-1], f"has too few values: it needs more than {path[-1]}"
    elif error["type"] == "too_long":
        problem = f"has too many values: it takes at most {error['ctx']['max_length']}"
    elif error["type"] == "too_short":
        problem = f"has too few values: it needs at least {error['ctx']['min_length']}"
    elif error["type"] in _PROBLEMS:
        problem = _PROBLEMS[error["type"]]
    else:
        in_si = " (in SI)" if "than" in error["type"] else ""
        problem = f"{error['msg'].replace('Input should', 'must')}{in_si}, not {repr(error['input'])[:60]}"
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip("."), problem


def _located(key: str, problem: str, layers: Sequence[Layer]) -> InputError:
    """Blame the last layer that has most of the key."""
    path = split_key(key) if key.strip('.[]"') else ()
    place = max(reversed(layers), key=lambda layer: _depth(layer[1], path))[0]
    return InputError(f"{place}: {key}: {problem}" if key else f"{place}: {problem}")


def _depth(document: Any, path: Sequence[str]) -> int:
    for depth, part in enumerate(path):
        if isinstance(document, list):
            return len(path)  # a list replaces its parent's whole
        if not isinstance(document, Mapping) or part not in document:
            return depth
        document = document[part]
    return len(path)
