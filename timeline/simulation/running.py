"""`simulate`: sets up one run, flies it and gathers the result."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from acs.controller.design import Design
from acs.controller.python_controller import CHANGED
from disturbances.protocol import Sampled
from timeline.actions.dispatch import Dispatcher
from timeline.forecast.momentum import Forecast
from timeline.forecast.setting import Setting
from timeline.processes.capture import Capture
from timeline.processes.orbits import OrbitCounter, pass_through_shadow
from timeline.processes.planning.cycle import PlanningCycle
from timeline.processes.planning.forecast import OnBoardForecast
from timeline.processes.run import Progress, Run
from timeline.processes.sampling import sample_and_hold
from timeline.processes.spacecraft import FlownSpacecraft
from timeline.processes.supervision import Supervisor
from timeline.results.history import columns
from timeline.results.result import Result
from timeline.scenario import Scenario, Source, load
from timeline.schema.ignored import ignored_settings
from timeline.schema.laws import laws_of
from timeline.simulation.assembly import assemble_flight
from timeline.simulation.beliefs import believed
from timeline.simulation.chasing import chaser_flight
from timeline.simulation.memory import check_memory
from timeline.simulation.opening import opening_notes
from timeline.simulation.start import starting_state
from timeline.simulation.summarising import summarise


def simulate(
    scenario: Source,
    *,
    disturbances: Iterable[Sampled] = (),
    progress: Progress | None = None,
    expected: Scenario | None = None,
) -> Result:
    """Fly a scenario, a built-in or a file, with any further `disturbances` written in Python.

    `progress` is called from time to time with the seconds simulated so far. `expected` is what the planners on board
    take the vehicle and its timeline to be, in place of the scenario's `[expected]`. They always know the orbit.
    """
    check_memory(scenario := load(scenario))
    setting = Setting(scenario)
    forecast = Forecast(expected or believed(scenario), setting)
    start = starting_state(scenario, forecast)
    laws = laws_of(scenario, start.rate)
    controller = scenario.pointing_mode.controller(setting.mode_context) if scenario.is_controlled else None
    run = Run(scenario, assemble_flight(scenario, start, setting.surroundings(laws.values()), controller, laws), laws)
    run.event_log.warnings += [*ignored_settings(scenario), *setting.warnings, *_cautions(scenario, controller)]
    processes = _Processes(run, forecast, controller, disturbances)
    run.fly(progress)
    result = _gathered(run, processes, controller)
    if start.opening:
        result.summary.warnings.extend(opening_notes(scenario, forecast, start.opening, result.summary))
    return result


def _cautions(scenario: Scenario, controller: Design | None) -> Iterator[str]:
    if controller and (own := scenario.control.python_controller) and own.has_changed:
        yield CHANGED.format(own.name)


class _Processes:
    """Puts on the timeline everything that the scenario needs."""

    def __init__(self, run: Run, expected: Forecast, design: Design | None, disturbances: Iterable[Sampled]) -> None:
        scenario, setting = run.scenario, expected.setting
        self.spacecraft = FlownSpacecraft(run, expected, design)
        self.events = Dispatcher(run.clock, run.event_log, scenario.hardware, self.spacecraft, scenario.events)
        retrieves = scenario.retrieval or scenario.chaser or scenario.despinners
        self.capture = Capture(run, setting.rate) if retrieves else None
        self.supervisor = Supervisor(run)
        run.clock.process(pass_through_shadow(run, setting.eclipses))
        self.orbits = OrbitCounter(run, expected.period) if scenario.orbit else None
        self.planning = PlanningCycle(run, OnBoardForecast(run, expected, self.events, self.spacecraft))
        for sampled in disturbances:
            run.clock.process(sample_and_hold(run, sampled))
            run.event_log.warn(f'"{sampled.name}" is Python code, so the scenario file alone will not repeat this run.')


def _gathered(run: Run, processes: _Processes, controller: Design | None) -> Result:
    scenario, capture = run.scenario, processes.capture
    run.flight.record_last_sample()
    recorder = run.flight.loop.recorder
    processes.supervisor.report()
    processes.events.report()
    processes.planning.report()
    retrieval = capture.report() if capture else None
    chaser = _fly_chaser(run, capture) if capture and scenario.chaser else None
    run.event_log.close_all()
    orbits = processes.orbits.all() if processes.orbits else []
    designs = [controller, *processes.spacecraft.tuning.designs] if controller else []
    summary = summarise(
        run, min(designs, key=_phase_margin, default=None), processes.supervisor, processes.events.plumbing, orbits
    )
    return Result(
        scenario,
        replace(summary, retrieval=retrieval, chaser=chaser.summary if chaser else None),
        run.event_log.entries,
        run.event_log.spans,
        run.flight.pulses(),
        run.flight.impulses(),
        {column.name: column for column in columns(scenario, run.flight.loop, run.laws)},
        chaser,
        recorder.samples["peak"][: recorder.cursor.count],
    )


def _phase_margin(design: Design) -> float:
    """Where a docking or a mode retunes the controller, the summary is of the design that has the least."""
    return design.margins.phase_deg if design.margins and design.margins.phase_deg is not None else math.inf


def _fly_chaser(run: Run, capture: Capture) -> Result:
    chaser = simulate(chaser_flight(run.scenario, capture, run.clock.seconds, run.event_log.warn))
    if chaser.summary.control_lost:
        run.event_log.warn("The chaser loses control, but the target's despin takes its aim to stay true.")
    return chaser
