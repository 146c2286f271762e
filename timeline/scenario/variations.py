"""New scenarios from old ones."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from acs.maths.specs import BadKey, Spec, suggestion
from timeline.errors import InputError
from timeline.scenario.building import resolve
from timeline.scenario.merging import Document, Path, nested, override, override_event, split_key
from timeline.scenario.schema import Scenario

if TYPE_CHECKING:
    from control import StateSpace


def plain(value: Any) -> Any:
    """`value` with specs, arrays and tuples turned into what a TOML file would hold."""
    if isinstance(value, Spec):
        return plain(value.model_dump(exclude_none=True))
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def document_of(scenario: Scenario) -> Document:
    document: Document = scenario._document or plain(scenario)
    return document


def event_ids(scenario: Scenario) -> tuple[str, ...]:
    """The id of each event in `document_of(scenario)`."""
    return scenario._ids or tuple(event.name for event in scenario.events)


def changed_document(
    document: Document, values: Mapping[str, Any], current: Callable[[], Scenario], label: str
) -> tuple[Document, Document]:
    """`document` with dotted keys changed, and the changes as a document. `current` is asked only for event ids."""
    try:
        paths = {split_key(key): plain(value) for key, value in values.items()}
        if ("extends",) in paths:
            raise BadKey("extends", "can only be given in a file; run the other scenario instead")
        of_events = {path: paths.pop(path) for path in list(paths) if path[0] == "events" and len(path) > 1}
        changes = nested(paths)
        if of_events:
            changes["events"] = _changed_events(document.get("events", []), of_events, current())
        return override(document, changes), changes
    except BadKey as fault:
        raise InputError(f"{label}: {fault.key}: {fault}") from None


def _changed_events(events: list[Document], values: Mapping[Path, Any], scenario: Scenario) -> list[Document]:
    """An event is named by its id, or by its place counting from 0."""
    ids = event_ids(scenario)
    places = {**{str(index): index for index in range(len(ids))}, **{name: index for index, name in enumerate(ids)}}
    events = list(events)
    for path, value in values.items():
        if path[1] not in places:
            raise BadKey(".".join(path), f'no event with the id "{path[1]}". {suggestion(path[1], ids)}')
        if len(path) != 3:
            raise BadKey(".".join(path), f"must name one key of the event, as in events.{path[1]}.start")
        events[places[path[1]]] = override_event(events[places[path[1]]], {path[2]: value})
    return events


def with_values(scenario: Scenario, values: Mapping[str, Any], label: str = "set") -> Scenario:
    before = document_of(scenario)
    document, changes = changed_document(before, values, lambda: scenario, label)
    return resolve(document, [(scenario.source, before), (label, changes)], scenario.source)


def with_extra_event(scenario: Scenario, event: Mapping[str, Any], label: str) -> Scenario:
    events = document_of(scenario).get("events", [])
    # The events keep the ids that they have, though the newcomer may share a subject with one.
    named = [{**raw, "id": name} for raw, name in zip(events, event_ids(scenario), strict=True)]
    try:
        return with_values(scenario, {"events": [*named, event]}, label)
    except InputError as fault:
        raise InputError(str(fault).replace(f"events[{len(events)}].", "", 1)) from None


def with_failure(scenario: Scenario, unit: str, at: str | float | None) -> Scenario:
    name, has_time, time = unit.partition("@")
    start = at if at is not None else time.strip() if has_time else 0
    if scenario.chaser and (name.startswith("chaser.") or scenario.cmgs is None):
        failed = with_failure(scenario.chaser, name.removeprefix("chaser."), start)
        return with_values(scenario, {"chaser.events": document_of(failed)["events"]})
    return with_extra_event(scenario, {"fail": name.strip(), "start": start}, f'failure "{unit}"')


def with_controller(scenario: Scenario, system: "StateSpace") -> Scenario:
    import control

    system = control.ss(system)
    matrices = {name: getattr(system, name.upper()) for name in ("abcd" if system.nstates else "d")}
    values: Document = {"control.controller": matrices}
    if system.isdtime(strict=True):
        period = scenario.control_period if system.dt is True else float(system.dt)
        values = {"control.controller": {**matrices, "sample_time": period}, "control.rate": 1 / period}
    return with_values(scenario, values, "with_controller")
