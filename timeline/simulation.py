"""`simulate`: sets up one run, flies it and gathers the result."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from acs.maths.specs import BadKey
from acs.maths.tracks import STILL, Track
from disturbances.environment.magnetic import field_track
from disturbances.protocol import Law, Sampled
from timeline.chasing import chaser_flight
from timeline.errors import InputError
from timeline.history import columns
from timeline.loop.assembly import assemble_flight
from timeline.loop.state import Surroundings
from timeline.modes import controller_for
from timeline.processes.capture import Capture
from timeline.processes.events import Events
from timeline.processes.forecast import Forecast
from timeline.processes.management import Manager
from timeline.processes.orbits import Laps, pass_through_shadow
from timeline.processes.posture import Posture
from timeline.processes.sampling import sample_and_hold
from timeline.processes.supervision import Supervisor
from timeline.processes.tanks import FillingTank
from timeline.processes.venting import Venting
from timeline.result import Result
from timeline.run import Progress, Run
from timeline.scenario.retrieval import despinners, host_of
from timeline.scenario.schema import Scenario
from timeline.start import Start, planning_horizon, starting_state
from timeline.summarising import summarise


def simulate(scenario: Scenario, *, disturbances: Iterable[Sampled] = (), progress: Progress | None = None) -> Result:
    """Fly `scenario`, with any further `disturbances` written in Python.

    `progress` is called from time to time with the seconds simulated so far.
    """
    sky, horizon = scenario.sky, planning_horizon(scenario)
    positions = sky.position_track(horizon)
    start = starting_state(scenario, sky, positions, horizon)
    laws = _laws(scenario, start)
    warnings: list[str] = []
    needs_field = any(law.needs_field for law in laws.values())
    field = _field(scenario, positions if sky.path else None, warnings) if needs_field else STILL
    surroundings = Surroundings(positions, sky.sun_track(horizon) if laws else STILL, field)
    controller = controller_for(scenario) if scenario.is_controlled else None
    run = Run(scenario, sky, assemble_flight(scenario, start, surroundings, controller, laws), laws)
    run.journal.warnings += warnings
    if controller and not controller.margins.stable:
        own = "Its feedback is positive, so attitude gains should be negative."
        advice = own if scenario.control.controller else "Check control.design_inertia and control.bandwidth."
        run.journal.warn(f"The control loop is unstable. {advice}")

    tanks = {spec.vent: FillingTank(run, name, spec) for name, spec in scenario.tanks.items()}
    venting = Venting(run, tanks)
    events = Events(run, venting)
    for tank in tanks.values():
        run.clock.process(tank.watch(events.start_now))
    forecast = Forecast(run, venting) if sky.path and controller else None
    capture = Capture(run, start.rate) if scenario.retrieval or scenario.chaser or despinners(scenario) else None
    supervisor = Supervisor(run, Posture(run, forecast) if forecast else None)
    eclipses = sky.eclipses(scenario.duration)
    run.clock.process(pass_through_shadow(run, eclipses))
    laps = Laps(run, sky.path.period) if sky.path else None
    manager = Manager(run, forecast, eclipses) if forecast and scenario.momentum_management != "off" else None
    for disturbance in disturbances:
        run.clock.process(sample_and_hold(run, disturbance))
        run.journal.warn(f'"{disturbance.name}" is Python code, so the scenario file alone will not repeat this run.')

    run.fly(progress)

    run.flight.record_last_sample()
    events.report_missed()
    if manager:
        manager.report()
    retrieval, chaser = capture.report() if capture else None, None
    if capture and scenario.chaser:
        chaser = simulate(chaser_flight(scenario, capture, run.clock.seconds, run.journal.warn))
        if chaser.summary.control_lost:
            run.journal.warn("The chaser loses control, but the target's despin takes its aim to stay true.")
    for span in run.journal.spans:
        if span.end_s is None:
            run.journal.close(span)
    summary = summarise(run, controller, supervisor, venting, laps.all() if laps else [])
    return Result(
        scenario,
        replace(summary, retrieval=retrieval, chaser=chaser.summary if chaser else None) if capture else summary,
        run.journal.entries,
        run.journal.spans,
        run.flight.pulses(),
        run.flight.impulses(),
        {column.name: column for column in columns(scenario, run.flight.loop.recorder, laws)},
        chaser,
    )


def _laws(scenario: Scenario, start: Start) -> Mapping[str, Law]:
    host = host_of(scenario, start.rate)
    return scenario.environment.laws(host) | {name: device.law(host) for name, device in scenario.devices.items()}


def _field(scenario: Scenario, positions: Track | None, warnings: list[str]) -> Track:
    try:
        given = scenario.environment.magnetic_field
        return field_track(given, scenario.epoch, positions, scenario.duration, warnings.append)
    except BadKey as fault:
        raise InputError(f"{scenario.source}: {fault.key}: {fault}") from None
