"""Each column's role, decided from its heading and all its values."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from timeline.formats.listing.keys import event_keys
from timeline.formats.listing.names import EventNames
from timeline.formats.tables.headings import WEAK, Heading, heading_of
from timeline.formats.tables.layout import CellFault, Table
from timeline.formats.tables.quoting import unquoted
from timeline.formats.tables.time_cells import looks_like_a_day, looks_like_a_time

YES = frozenset(("yes", "y", "true", "1", "x", "on", "✓", "✔"))
NO = frozenset(("no", "n", "false", "0", "off"))
_SAMPLE = 200  # of a column's distinct values, which is plenty to tell what it holds


@dataclass(frozen=True)
class Column:
    heading: Heading
    index: int
    cells: Sequence[str]  # one for each of the table's rows

    @property
    def title(self) -> str:
        return self.heading.text or f"number {self.index + 1}"

    def sample(self) -> list[str]:
        return [cell for cell in dict.fromkeys(self.cells[: 50 * _SAMPLE]) if cell][:_SAMPLE]

    def mostly(self, test: Callable[[str], object]) -> bool:
        sample = self.sample()
        return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)

    def taken_as(self, role: str, **changes: str) -> "Column":
        return replace(self, heading=replace(self.heading, role=role, **changes))  # type: ignore[arg-type]


Columns = dict[str, list[Column]]  # by role, the best first. Those with no role are under ""


def columns_of(table: Table, names: EventNames) -> Columns:
    cells = list(zip(*table.rows, strict=True)) or [()] * len(table.headings)
    every = [Column(heading, index, cells[index]) for index, heading in enumerate(table.headings)]
    for hours, beside in pairwise(every):  # "Start (h)" and "Minutes" may be one time, or a start and a duration
        is_hours = hours.heading.role == "start" and re.fullmatch(r"(?i)h|hrs?|hours?", hours.heading.unit)
        is_minutes = beside.heading.role == "duration" and not beside.heading.name
        if is_hours and is_minutes and all(map(str.isdecimal, hours.sample())):
            every[beside.index] = beside.taken_as("")
    for column in every:  # sheets give angles of all kinds, and only a feathering takes one
        if column.heading.role == "angle" and not _has_a_feathering(every, names):
            every[column.index] = column.taken_as("")
    columns: Columns = defaultdict(list)
    for column in sorted(map(_borne_out, every), key=lambda column: column.heading.rank):
        if any(column.cells) or column.heading.role in ("event", "start"):
            columns[column.heading.role].append(column)
    _choose_event(columns, names)
    _part_days_from_times(columns, "start", "date")
    _part_days_from_times(columns, "end", "end date")
    if not columns["start"]:
        raise CellFault(table.header_row, "", 'has no column called "start". Add one.')
    _attach_units(columns, table.header_row)
    for role, own in columns.items():
        first: dict[str, Column] = {}
        for column in own if role else ():
            if (other := first.setdefault(column.title.lower(), column)).cells != column.cells:
                raise CellFault(
                    table.header_row, column.title, f'gives the {role}, as does "{other.title}"; rename one of them'
                )
    return {role: own for role, own in columns.items() if own}


def _has_a_feathering(every: Sequence[Column], names: EventNames) -> bool:
    cells = {unquoted(cell) for column in every if column.heading.role == "event" for cell in column.cells if cell}
    return any(names.is_action(cell, "feather") for cell in cells)


def _borne_out(column: Column) -> Column:
    """A heading such as "To", "When" or "Zone" has its role only over values that suit it."""
    heading = column.heading
    if heading.role == "when" and column.mostly(looks_like_a_time):
        return replace(column, heading=replace(heading, role="start", rank=WEAK))
    if heading.name in ("zone", "clock") and column.mostly(looks_like_a_time):
        return column.taken_as("start")
    tests: dict[str, Callable[[str], object]] = {
        "zone": lambda cell: (
            heading.name not in ("zone", "clock") or heading_of(cell).clock or re.search(r"^[+-]\d|/", cell)
        ),
        "date": lambda cell: cell.lower() not in ("day", "night", "d", "n"),
        "orbit": lambda cell: cell.isdecimal(),
        "include": lambda cell: cell.lower() in YES | NO,
        "exclude": lambda cell: cell.lower() in YES | NO or cell.lower() == heading.name,
    }
    if heading.role in tests:
        return column if column.mostly(tests[heading.role]) else column.taken_as("")
    if (
        heading.rank >= WEAK
        and heading.role != "event"
        and not column.mostly(re.compile(r"^(\W*|[A-Z]{1,3}\W*)\d").match)
    ):
        return column.taken_as("")
    return column


def _choose_event(columns: Columns, names: EventNames) -> None:
    """The columns that name the scenario's events. "Description" and the like count only if no better one does."""

    def known(column: Column) -> int:
        return sum(names.knows(unquoted(cell)) for cell in set(column.cells) if cell)

    every = columns["event"]
    if len(every) > 1:
        naming = sorted(filter(known, every), key=lambda column: (column.heading.rank >= WEAK, -known(column)))
        strong = [column for column in every if column.heading.rank < WEAK]
        chosen = [column for column in naming if column in strong] or naming[:1]
        columns["event"] = [*chosen, *(column for column in strong if column not in chosen)] or every[:1]
        columns[""] += [column.taken_as("") for column in every if column not in columns["event"]]


def _part_days_from_times(columns: Columns, role: str, day_role: str) -> None:
    """ "Start" may hold just the dates, or "GMT" the day of the year, beside a "Time"; and "Date" may hold it all."""

    def holds_days(column: Column) -> bool:
        counts = column.heading.clock == "utc" and not column.heading.unit
        return column.mostly(lambda cell: looks_like_a_day(cell) or (counts and re.fullmatch(r"\d{1,3}", cell)))

    own = [column for column in columns[role] if any(column.cells)] or columns[role][:1]
    if times := [column for column in own if not holds_days(column)]:
        columns[day_role] += [column.taken_as(day_role) for column in own if column not in times]
    columns[role] = times or own
    if not any(any(column.cells) for column in own):
        whole = [column for column in columns[day_role] if column.mostly(lambda cell: ":" in cell)]
        columns[role] = [column.taken_as(role) for column in whole] or own
        columns[day_role] = [column for column in columns[day_role] if column not in whole]


def _attach_units(columns: Columns, header_row: int) -> None:
    """A column of units belongs to the one that it names, or else to the one on its left."""
    keys = event_keys()
    measured = {
        column.index: role
        for role, own in columns.items()
        for column in own
        if (key := keys.get(role.rpartition(" ")[0] if role.endswith((" x", " y", " z")) else role)) and key.si
    }
    for units in columns.pop("unit", []):
        if (role := measured.get(units.index - 1)) is None:
            problem = (
                'follows no column of numbers; put a unit in each cell, as in "4 lb", or in a heading: "amount (lb)"'
            )
            raise CellFault(header_row, units.title, problem)
        columns[f"{role.rpartition(' ')[0] or role} unit"].append(units)
    for role in [role for role in columns if role.endswith(" unit")]:
        owner, given = role.removesuffix(" unit"), columns.pop(role)
        owners = [name for name in (owner, *(f"{owner} {axis}" for axis in "xyz")) if columns.get(name)]
        if len(given) > 1 or not owners or len(columns[owners[0]]) > 1:
            problem = f'is not the unit of just one "{owner}" column; put a unit in each cell, as in "4 lb"'
            raise CellFault(header_row, given[-1].title, problem)
        for name in owners:
            column = columns[name][0]
            columns[name] = [replace(column, cells=list(map(_with_unit, column.cells, given[0].cells)))]


def _with_unit(cell: str, unit: str) -> str:
    """A cell that has another unit of its own gets both, and so is refused."""
    return type(cell)(f"{cell} {unit}") if cell and unit and not cell.endswith(f" {unit}") else cell
