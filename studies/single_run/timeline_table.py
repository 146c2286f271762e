"""Shows how a timeline file was understood: each row beside its start in UTC, its duration and its amount."""

import re
from collections.abc import Iterator
from datetime import timedelta

from studies.report.display import Display
from studies.report.page import Table
from timeline import Event, Scenario

MOST_ROWS = 500
MOST_ROWS_OPEN = 60


def timeline_table(scenario: Scenario, display: Display) -> Iterator[Table]:
    reading = scenario.timeline_reading
    if reading is None:
        return
    now = {event.name: event for event in scenario.events}
    # In a long file, the rows with a remark come before the rest, and those left out last.
    chosen = sorted(reading.rows, key=lambda row: (row.event is None, not row.remark))[:MOST_ROWS]
    numbers = {row.number for row in chosen}
    rows, flagged = [], []
    for number, text, times, event, remark in (row for row in reading.rows if row.number in numbers):
        written = " | ".join(filter(None, (text, times)))
        written = re.sub(r"(?<=\d)-(?=\d\d\b(?!:))", "\N{NON-BREAKING HYPHEN}", written)  # so that a date stays whole
        if event is None:
            rows.append((str(number), written, "left out", "", "", "", remark))
        else:
            changed = "changed since it was read" * (now.get(event.name) != event)
            understood = (_in_utc(scenario, event.start), *_size(scenario, event, display), event.name)
            rows.append((str(number), written, *understood, "; ".join(filter(None, (remark, changed)))))
        flagged.append(bool(remark) and (event is not None or "looks like" in remark))
    headers = (reading.noun.title(), "As written", "Start (UTC)", "Duration", "Amount", "Event", "Remark")
    hidden = len(reading.rows) - len(rows)
    caption = " ".join(
        (
            *reading.notes,
            "A size in brackets is the vent's own.",
            *[f"The table leaves out {hidden:,} more."] * bool(hidden),
        )
    )
    yield Table(
        f"Timeline as read from {reading.file}", headers, rows, caption, flagged, folded=len(rows) > MOST_ROWS_OPEN
    )


def _in_utc(scenario: Scenario, seconds: float) -> str:
    try:
        when = scenario.epoch + timedelta(seconds=round(seconds, 3))
    except OverflowError:
        return f"{seconds:g} s after the epoch"
    return f"{when:%Y-%m-%d %H:%M:%S.%f}"[:-3].removesuffix(".000")


def _size(scenario: Scenario, event: Event, display: Display) -> tuple[str, str]:
    """What the row gives, or else the vent's own."""
    given, shown = (event.duration, event.amount), "{}"
    if event.vent and not any(given):
        vent = scenario.vents[event.vent]
        is_tank = any(tank.vent == event.vent for tank in scenario.tanks.values())
        if is_tank or not (vent.duration or vent.amount):
            return ("", "(its tank)") if is_tank else ("(its own)", "")
        given, shown = (vent.duration, vent.amount), "({})"
    duration, amount = given
    return (
        shown.format(_length(duration)) if duration else "",
        shown.format(display.amount(amount, "mass")) if amount else "",
    )


def _length(seconds: float) -> str:
    """With its units in words, since a clock's fields are what may have been mistaken."""
    minutes, rest = divmod(round(seconds, 6), 60)
    parts = zip((*divmod(minutes, 60), rest), ("h", "min", "s"), strict=True)
    return " ".join(f"{count:g} {unit}" for count, unit in parts if count) or f"{seconds:g} s"
