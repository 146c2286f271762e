"""The columns and marks that give no key of an event. None that could change the plan is passed over in silence."""

import re
from collections.abc import Iterator, Sequence

from acs.specs.suggestions import nearest
from timeline.formats.listing.entries import numbered, some_of
from timeline.formats.listing.keys import event_keys
from timeline.formats.listing.names import EventNames
from timeline.formats.tables.columns import NO, YES, Column, Columns
from timeline.formats.tables.grid import Grid
from timeline.formats.tables.headings import clock_named, words_of
from timeline.formats.tables.layout import CellFault, Table
from timeline.formats.tables.time_cells import looks_like_a_day, looks_like_a_time

_REMARKS = re.compile(
    r"^(notes?|comments?|remarks?|rationale|details?|info)\b"
    # When a row was edited, and by whom; but "Updated start" and "Changed to" may be the plan itself.
    r"|^((last|date|row|record) )*((modified|created|edited)( time)?|updated|entered|changed|approved)"
    r"( (on|at|date|timestamp|utc|gmt|by\b.*))*$"
)
_LABELS = re.compile(
    r"^(|no|n|nr|num|number|row|line|seq|sequence|index)$|\b(crew|crewmember|who|owner|operator|assigned|responsible|author"
    r"|location|module|priority|category|type|system|subsystem|procedure|ref|reference|description|name|title|label|tags?|night)\b"
)
# Words in a heading that make its numbers a time or an amount,
_SIZE_WORDS = re.compile(
    r"\b(times?|dates?|days?|hours?|hrs?|h|hh|mm|ss|min|mins|minutes?|s|sec|secs|seconds?|weeks?|months?|years?|sol|orbits?"
    r"|offset|delay|delta|shift|slip|lag|lead|wait|start|end|stop|window|period|interval|duration|dur|length|cycles|repeats"
    r"|amount|amt|mass|weight|volume|vol|quantity|qty|water|dumped|vented|size|load|lb[sm]?|pounds|kg|g|oz|gal|gallons"
    r"|l|lit(er|re)s|flow|rate|thrust|force|torque|throttle|duty|factor|multiplier|fraction|pct|percent"
    r"|pulses|reps|occurrences|dumps)\b"
)
# and those that may change an event whatever the column holds.
_RULE_WORDS = re.compile(
    r"\b(units?|repeats?|recur\w*|frequency|freq|anchor\w*|relative|am pm|ampm|month|duration|amount"
    r"|tomorrow|week|(?<!all )days?(?! night)|mon|tue|wed|thu|fri|(mon|tues|wednes|thurs|fri|satur|sun)day)\b"
)
_SIZE = re.compile(
    r"\b\d[\d.,]* ?(lb[sm]?|pounds|kg|g|oz|gal|l|s|secs?|min|mins|minutes|h|hrs?|hours)\b", re.IGNORECASE
)
_CALLED_OFF = re.compile(
    r"\b(cancell?ed|cnx|canx|cxl|deleted|scrubbed|withdrawn|removed|dropped|rejected|deferred|postponed|inhibited"
    r"|disabled|inactive|void|superseded|aborted|skip(ped)?|no[ /-]?go|unscheduled|do not (fly|perform)"
    r"|not (performed|done|flown|scheduled|required))\b",
    re.IGNORECASE,
)
_GOES_AHEAD = re.compile(
    r"(re)?(plan(ned)?|scheduled)|go|ok|nominal|firm|approved|confirmed|accepted|committed|baselined?|final|ready|active"
    r"|enabled|open|new|pending|upcoming|to ?do|(not )?started|in (progress|work)"
    r"|done|completed?|executed|performed",
    re.IGNORECASE,
)
_SWITCHING = re.compile(r"(valve |vent )?(off|close|closed|shut|stop|end|disable|terminate)", re.IGNORECASE)
_IN_DOUBT = re.compile(r"\b(tbd|tbc|tentative|optional|backup|contingency|alternate|hold|if (needed|required))\b", re.I)
_RETIMED = re.compile(
    r"\b((next|following|previous) day|tomorrow|repeat\w*|daily|hourly|every|twice|(moved|slipped|delayed) (to|by)"
    r"|(local|houston|moscow|eastern|central|mountain|pacific) time|(?-i:[ECMP][SD]T|MSK|CES?T|JST))\b",
    re.IGNORECASE,
)
_ONLY_A_UNIT = re.compile(r"lb[sm]?|pounds|kg|oz|secs?|seconds|mins?|minutes|hrs?|hours", re.IGNORECASE)
_DOUBTS = (
    (_CALLED_OFF, "but may be called off, as"),
    (_IN_DOUBT, "but may not be firm, as"),
    (_RETIMED, "just as timed, though"),
    (_SIZE, "at the vent's own size, though"),
)
_FIX = 'If it does not bear on the events, begin its heading with "Note"'


def called_off(columns: Columns, place: int) -> str | None:
    """Why the row is not to be flown, if a column says so."""
    for role in ("status", "include", "exclude"):
        for column in columns.get(role, ()):
            cell = column.cells[place].lower()
            ticks_only = role == "include" and not cell and not NO & {other.lower() for other in column.sample()}
            words = {"include": NO, "exclude": YES, "status": ("no", "false")}[role]
            if ticks_only or cell in words or _CALLED_OFF.fullmatch(cell):
                return f'its "{column.title}" is ' + (f'"{column.cells[place]}"' if cell else "empty")
    return None


def check_no_events(table: Table, columns: Columns, names: EventNames) -> None:
    """Refuses a column that holds events of its own, as one for each of the crew would."""
    for column in columns.get("", ())[:1000]:
        if _REMARKS.search(words := _words(column)) or re.search(
            r"\b(predecessors?|depends|system|category|type)\b", words
        ):
            continue
        known = {cell for cell in column.sample() if names.knows(cell)}
        for place, cell in enumerate(column.cells if known else ()):
            if cell in known and not any(_same(names, cell, own.cells[place]) for own in columns["event"]):
                problem = f'names an event, "{cell}", but "{columns["event"][0].title}" is the column of events'
                raise CellFault(table.numbers[place], column.title, f"{problem}; give each event a row. {_FIX}")


def _same(names: EventNames, one: str, other: str) -> bool:
    try:
        return names.find(one) == names.find(other)
    except ValueError:
        return False


def check_unread(table: Table, columns: Columns, flown: Sequence[int]) -> Iterator[str]:
    """Refuses a column that looks as if it bears on a time or an amount. Yields warnings of the rest."""
    absent = [key for key in (*event_keys(), "event") if key not in columns and len(key) > 4]
    absent = [key for key in absent if key not in ("feather", "angle")]  # too like "weather" and "range"
    unknown = []
    sized = [column for role in ("amount", "duration", "end") for column in columns.get(role, ())]
    for column in (*columns.get("", ())[:1000], *columns.get("status", ())):
        filled = [place for place in flown if column.cells[place]]
        if not filled:
            continue
        own, words = Column(column.heading, column.index, [column.cells[at] for at in filled]), _words(column)
        if not _REMARKS.search(words):
            if problem := _slip(words, absent) or _bearing(own, words):
                raise CellFault(table.header_row, column.title, problem)
            if not _LABELS.search(words) and not column.heading.role:
                unknown.append(f'"{column.title}"')
        elif own.mostly(_ONLY_A_UNIT.fullmatch):
            raise CellFault(table.header_row, column.title, 'holds units; head it "amount unit" or "duration unit"')
        for pattern, how in _DOUBTS:
            texts = {cell for cell in set(own.cells) if pattern.search(cell[:1000])}
            places = (place for place in filled if column.cells[place] in texts)
            if rows := [at for at in places if pattern is not _SIZE or not any(size.cells[at] for size in sized)]:
                where = numbered("row", (table.numbers[at] for at in rows))
                yield f'{where} flown {how} "{column.title}" says "{column.cells[rows[0]][:60]}".'
    yield from _unknown_statuses(table, columns, flown)
    if unknown:
        yield f"columns not read: {some_of(unknown, 20)}."


def _unknown_statuses(table: Table, columns: Columns, flown: Sequence[int]) -> Iterator[str]:
    """Each team has its own word for a row that is off, so any that is not known to mean "go" is warned of."""
    for role in ("status", "include", "exclude"):
        for column in columns.get(role, ()):
            known = {"", *(NO if role == "exclude" else YES)}
            odd = {cell for cell in set(column.cells) if cell.lower() not in known and not _GOES_AHEAD.fullmatch(cell)}
            if role == "status":  # which have had a warning of their own
                odd = {cell for cell in odd if not any(doubt.search(cell[:1000]) for doubt, _ in _DOUBTS)}
            if rows := [place for place in flown if column.cells[place] in odd]:
                where, said = numbered("row", (table.numbers[place] for place in rows)), column.cells[rows[0]][:60]
                yield f'{where} flown, though "{column.title}" says "{said}"; write "cancelled" to leave a row out.'


def _words(column: Column) -> str:
    return " ".join(words_of(column.heading.text))


def _slip(words: str, absent: Sequence[str]) -> str | None:
    """Left out as an extra, "duraton" would silently leave every vent at its default."""
    first = words.partition(" ")[0]
    swapped = next((key for key in absent if sorted(key) == sorted(first)), None)
    near = swapped or nearest(first, absent, 0.85)
    return f'is not a known column. Did you mean "{near}"? {_FIX}' if near and near not in ("event", first) else None


def _bearing(column: Column, words: str) -> str | None:
    if any(_SWITCHING.fullmatch(cell) for cell in set(column.cells)):
        return f'may switch events off, but a row is a whole event; give each one row, with its "end". {_FIX}'
    is_headed = _RULE_WORDS.search(words) or (
        (_SIZE_WORDS.search(words) or column.heading.clock) and column.mostly(re.compile(r"\W*[A-Z]?\W*\d").match)
    )
    holds = column.mostly(
        lambda cell: (
            looks_like_a_time(cell)
            or looks_like_a_day(cell)
            or _SIZE.fullmatch(cell)
            or re.fullmatch(
                r"(?i)[ap]\.?m\.?|daily|hourly|(every|each) (day|hour|orbit|rev)|lb[sm]?|kg|(fd|day) ?\d+", cell
            )
            or (len(cell) > 2 and cell.isupper() and clock_named(cell))
        )
    )
    if is_headed or holds:
        return (
            "looks as if it bears on a time or an amount, but is not understood; "
            f'head it "start", "end", "date", "duration", "amount" or another of an event\'s keys. {_FIX}'
        )
    return None


def marks(table: Table, columns: Columns, grid: Grid, flown: Sequence[int]) -> Iterator[tuple[str, list[int]]]:
    """The rows that a planner has hidden or struck out, which may or may not be meant to fly."""
    read = {column.index for role, own in columns.items() if role for column in own}
    struck = {row for row, column in grid.struck if column in read}
    for mark, rows in (("hidden", grid.hidden), ("struck out", struck)):
        if places := [place for place in flown if table.numbers[place] - 1 in rows] if rows else []:
            yield mark, places
