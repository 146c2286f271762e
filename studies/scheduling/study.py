"""`desat optimize` as a study."""

import math
from dataclasses import asdict
from typing import Any

from studies.files import Files, to_csv
from studies.parallel import Progress
from studies.report.display import Display
from studies.report.page import Page
from studies.run_study import RunStudy
from studies.scheduling.allowance import Allowance
from studies.scheduling.budget import Baseline
from studies.scheduling.findings import Findings, Move
from studies.scheduling.floors import floors_of
from studies.scheduling.grid import MOST_SLOTS, total_width
from studies.scheduling.margins import DispersionMargins
from studies.scheduling.odds import CASES, dispersed_inputs, odds_of
from studies.scheduling.page import rescheduling_page
from studies.scheduling.rules import broken, rules_for
from studies.scheduling.search import ScheduleSearch, is_clean
from studies.scheduling.tasks import Schedule, Tasks
from studies.study import FORMAT, Study
from timeline import InputError, Result, Scenario, Source, aerie_plan, check_memory, load, simulate, timeline_csv

ROOM_FOR_FLIGHTS = 72  # so that a search's 18 at most take a quarter of what histories may


class Rescheduling(Findings, Study):
    """A day as scheduled and as rescheduled, both flown, and the moves between them."""

    def to_dict(self) -> dict[str, Any]:
        others = {unit: summary.to_dict() for unit, summary in self.other_failures.items()}
        return {
            "format": FORMAT,
            "before": self.before.summary.to_dict(),
            "after": self.after.summary.to_dict(),
            "momentum_management": self.scenario.momentum_management,
            "moves": [asdict(move) for move in self.moves],
            **{key: getattr(self, key) for key in ("bound_peak_Nms", "bound_gas_Ns", "drift_Nms", "step_s", "flights")},
            "bound_note": self.bound_note,
            "other_failures": others,
            "dispersed": asdict(self.dispersed) if self.dispersed else None,
            "warnings": list(self.warnings),
        }

    def data_files(self, display: Display) -> Files:
        moves = to_csv(list(Move.__annotations__), (list(asdict(move).values()) for move in self.moves))
        flown = {f"after/{name}": body for name, body in RunStudy(self.after).files(display).items()}
        own = {
            "scenario.toml": self.scenario.to_toml(),
            "timeline.csv": timeline_csv(self.scenario, faults=False),
            "moves.csv": moves,
        }
        plan = aerie_plan(self.scenario)
        return own | ({"plan.json": plan} if plan else {}) | flown

    def page(self, display: Display) -> Page:
        return rescheduling_page(self, display)


def optimize(
    scenario: Source,
    *,
    step: float | None = None,
    time_limit: float = 120.0,
    cases: int = CASES,
    workers: int | None = 1,
    progress: Progress | None = None,
) -> Rescheduling:
    """Move and split events to use the least propellant, then for the lowest peak, then to change the least.

    `step` is the spacing of the starts tried and `time_limit` is the solver's, both in seconds.
    The peak includes a margin for the scenario's dispersions, and the new schedule is flown in `cases` draws of them,
    on `workers` processes; None is one to each core.
    Raises `InputError` naming the constraints if they conflict.
    """
    day = load(scenario)
    if day.expected:
        raise InputError(
            f"{day.source}: expected: a schedule is planned for the values that are believed; "
            "optimise the nominal scenario, or drop the table with --set 'unset=[\"expected\"]'"
        )
    check_memory(day, day)  # before and after
    tasks = Tasks(_with_few_rows(day))
    if not time_limit > 0:
        raise InputError(f"time limit: must be more than 0 s, not {time_limit:g}")
    if cases < 0:
        raise InputError(f"cases: must be 0 or more, not {cases}")
    if workers is not None and workers < 1:
        raise InputError(f"workers: must be 1 or more, not {workers}")
    if step is not None and not (least := total_width(tasks) / MOST_SLOTS) < step < math.inf:
        raise InputError(f"step: must be finite and more than {least:.3g} s for these windows, not {step:g}")
    baseline, before = Baseline(tasks), simulate(tasks.scenario)
    allowance, movable = Allowance(time_limit), [slot.piece.event for slot in tasks.as_scheduled]
    margins = DispersionMargins(dispersed_inputs(tasks), movable, baseline.period if baseline.nights else None)
    search = ScheduleSearch(baseline, before, step, allowance, margins, progress or (lambda done, total: None))
    best = search.run()
    clean = is_clean(best.flight.summary)
    floors = floors_of(baseline, search, needs_propellant=not clean)
    of_search, of_day = list(tasks.notes), [*_breaches(tasks), *best.flight.summary.warnings]
    if not tasks.pieces:
        of_search.append("No event can move: give earliest or latest to those that may.")
    if allowance.ran_out:
        of_search.append("The solver ran out of time, so a better schedule may exist; raise the time limit.")
    if (law := best.flight.scenario.momentum_management) != before.scenario.momentum_management:
        of_day.append(f'This result needs control.momentum_management = "{law}", which a timeline file cannot hold.')
    odds = odds_of(best.flight.scenario, cases, workers, of_search.append)
    return Rescheduling(
        before=_sampled_as(day, before),
        after=_sampled_as(day, best.flight),
        moves=_moves(best.schedule),
        bound_peak_Nms=floors.peak,
        bound_gas_Ns=floors.propellant,
        step_s=search.planner.step,
        flights=len(search.trials),
        other_failures=best.other_failures if clean else {},
        warnings=[*of_search, *of_day],
        dispersed=odds,
        search_warnings=of_search,
        bound_note=floors.note,
    )


def _with_few_rows(day: Scenario) -> Scenario:
    """The search keeps every flight, so it samples a very long day less often. That changes no figure of a flight."""
    while True:
        try:
            check_memory(*[day] * ROOM_FOR_FLIGHTS)
            return day
        except InputError:
            day = day.set({"sample": 2 * day.sample_period})


def _sampled_as(day: Scenario, flight: Result) -> Result:
    if flight.scenario.sample == day.sample:
        return flight
    return simulate(flight.scenario.set({"sample": day.sample}) if day.sample else flight.scenario.unset("sample"))


def _breaches(tasks: Tasks) -> list[str]:
    notes = []
    if rules := broken(tasks, tasks.as_scheduled):
        notes.append(f"As scheduled, the day does not keep to {', '.join(rules)}.")
    if rules := [rule.name for rule in rules_for(tasks, tasks.as_scheduled) if rule.broken_anyway]:
        notes.append(f"Events that cannot move do not keep to {', '.join(rules)}.")
    return notes


def _moves(schedule: Schedule) -> list[Move]:
    moves: list[Move] = []
    for piece, start in sorted((slot for slot in schedule if slot.is_change), key=lambda slot: slot.start):
        name = piece.event.name
        number = 1 + sum(move.event == name for move in moves)
        moves.append(
            Move(
                name,
                piece.event.part_name(number) if piece.parts > 1 else name,
                1 / piece.parts,
                piece.event.start,
                start,
            )
        )
    return moves
