"""`desat validate` as a study."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from studies.files import Files, to_csv
from studies.report.display import Display, counted, number
from studies.report.page import Block, Page, Table, Text
from studies.study import FORMAT, Study
from studies.validation import (
    basilisk_runs,
    closed_forms,
    flight,
    memo_appendices,
    memo_tables,
    orbit_paper,
    retrieval_papers,
    station_turn,
)
from studies.validation.check import DEPENDENCES, Check, Verdict
from studies.validation.flight_plot import flight_plot

# Each has `checks()`.
AUTHORITIES = (
    flight,
    station_turn,
    basilisk_runs,
    closed_forms,
    orbit_paper,
    memo_tables,
    memo_appendices,
    retrieval_papers,
)
MEANINGS = {
    "match": "computed from the source's inputs, and within the tolerance",
    "calibrated": "within the tolerance, but it rests on a fitted input, so it proves little",
    "erratum": "the printed figure is wrong, and the product gives the corrected one",
    "known": "the model is known to disagree, by about this much and for the reason given",
    "mismatch": "none of these: a fault",
}
_KEYS = (
    *("source", "name", "published", "computed", "unit", "verdict", "tolerance", "corrected", "note"),
    *("independent", "dependence"),
)


@dataclass(frozen=True)
class Validation(Study):
    """What `validate` returns: each outside figure beside the computed one."""

    checks: Sequence[Check]

    @property
    def counts(self) -> dict[str, int]:
        """Of every check, by verdict."""
        return _by_verdict(self.checks)

    @property
    def independent_counts(self) -> dict[str, int]:
        """Of the checks that are evidence of their own, by verdict."""
        return _by_verdict([check for check in self.checks if check.independent])

    @property
    def held(self) -> bool:
        """False if there is a mismatch."""
        return not self.counts["mismatch"]

    @property
    def verdict(self) -> str:
        """The headline: how many independent checks match, and how many figures mismatch."""
        own, mismatches = self.independent_counts, self.counts["mismatch"]
        known = f", with {own['known']} known to disagree" if own["known"] else ""
        others = counted(len(self.checks) - sum(own.values()), "figure is", "figures are")
        faults = counted(mismatches, "mismatch", "mismatches") if mismatches else "no mismatch"
        return (
            f"{own['match']} of {sum(own.values())} independent checks match{known}. "
            f"Another {others} shown but not counted. In all: {faults}."
        )

    def to_dict(self) -> dict[str, Any]:
        checks = [{key: getattr(check, key) for key in _KEYS} for check in self.checks]
        return {
            "format": FORMAT,
            "counts": self.counts,
            "independent_counts": self.independent_counts,
            "checks": checks,
        }

    def data_files(self, display: Display) -> Files:
        return {"checks.csv": to_csv(_KEYS, (list(check.values()) for check in self.to_dict()["checks"]))}

    def page(self, display: Display) -> Page:
        """Figures keep the units that they were published in."""
        blocks: list[Block] = [*self.tallies(), flight_plot()]
        for table, notes in self.sections():
            blocks += [table, *(Text(note, in_terminal=True) for note in notes)]
        own = self.independent_counts
        figures = [("Independent matches", str(own["match"])), ("Known disagreements", str(self.counts["known"]))]
        figures.append(("Mismatches", str(self.counts["mismatch"])))
        return Page(
            "Validation",
            self.verdict,
            "good" if self.held else "bad",
            figures,
            warnings=station_turn.warnings(),
            blocks=[*blocks, Text(self.verdict, True)],
            blame=self._blame(),
            advice="A mismatch is a fault in desat or in a library: do not rely on that model until it is mended."
            if not self.held
            else "Before you rely on a model, read the notes under its table, which explain each difference.",
        )

    def _blame(self) -> str:
        verdict, kind = ("known", "known disagreement") if self.held else ("mismatch", "mismatch")
        sources = Counter(check.source for check in self.checks if check.verdict == verdict)
        where = "; ".join(f"{source} ({count})" for source, count in sources.items())
        return f"The figures with a {kind} are under: {where}." if sources else ""

    def tallies(self) -> tuple[Table, Table]:
        """The checks by verdict, and the matches that are not independent by reason."""
        own, reasons = self.independent_counts, Counter(one.dependence for one in self.checks if one.verdict == "match")
        verdicts = [
            (name, str(own[name]), str(count - own[name]), MEANINGS[name]) for name, count in self.counts.items()
        ]
        uncounted = [(reason, str(reasons[reason]), meaning) for reason, meaning in DEPENDENCES.items()]
        return (
            Table("Verdicts", ("Verdict", "Independent", "Not counted", "Meaning"), verdicts),
            Table("Matches that are not counted", ("Reason", "Figures", "Meaning"), uncounted),
        )

    def sections(self) -> Iterator[tuple[Table, list[str]]]:
        """A table for each source, and its numbered notes."""
        for source in dict.fromkeys(check.source for check in self.checks):
            own = [check for check in self.checks if check.source == source]
            notes = dict(zip(dict.fromkeys(check.note for check in own if check.note), itertools.count(1)))
            rows = [
                (
                    check.name + (f" [{notes[check.note]}]" if check.note else ""),
                    number(check.published, 4),
                    _computed(check),
                    check.unit,
                    _error(check),
                    number(check.tolerance, 2),
                    check.verdict + ("" if check.corrected is None else f": {number(check.corrected, 4)}"),
                    "yes" if check.independent else f"no: {check.dependence}" if check.dependence else "no",
                )
                for check in own
            ]
            headers = ("Figure", "Published", "Computed", "Unit", "Error", "Tolerance", "Verdict", "Independent")
            table = Table(
                source, headers, rows, flagged=[check.verdict == "mismatch" for check in own], in_terminal=True
            )
            yield table, [f"[{place}] {note.rstrip('.')}." for note, place in notes.items()]


def _by_verdict(checks: Sequence[Check]) -> dict[str, int]:
    counts = Counter(check.verdict for check in checks)
    return {verdict: counts[verdict] for verdict in get_args(Verdict)}


def _computed(check: Check) -> str:
    """A difference far inside its tolerance is mostly rounding, whose digits vary between machines."""
    if check.published == 0 and abs(check.computed) < check.tolerance / 10:
        return f"< {number(check.tolerance / 10)}"
    return number(check.computed, 4)


def _error(check: Check) -> str:
    return f"{check.computed / check.published - 1:+z,.1%}" if check.published else "-"


def validate(*, progress: Callable[[float, float], None] | None = None) -> Validation:
    """Recompute outside figures through the product. `progress` takes the parts done, and their number."""
    checks = []
    for done, authority in enumerate(AUTHORITIES):
        for check in authority.checks():
            checks.append(check)
            if progress:
                progress(done, len(AUTHORITIES))
    return Validation(checks)
