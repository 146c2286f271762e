"""Answers the loop when it wakes the timeline."""

from acs.cmg.cluster import CAUSES
from acs.cmg.steering.calling import fault_of
from timeline import limits
from timeline.clock import Process
from timeline.errors import SimulationError
from timeline.event_log import Span
from timeline.loop import state
from timeline.processes.run import Run


class Supervisor:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._open: dict[str, Span] = {}
        self.first_saturation: float | None = None
        self.first_loss: float | None = None
        run.on(state.SATURATED, self._saturated)
        run.on(state.RELIEVED, lambda: self._end("saturation", "saturation over"))
        run.on(state.CONTROL_LOST, self._lost)
        run.on(state.CONTROL_REGAINED, lambda: self._end("control lost", "control regained"))
        run.on(state.COVERING, self._covering)
        run.on(state.STEERING_FAILED, self._steering_failed)
        run.on(state.PULSES_FULL, run.flight.collect_pulses)
        if run.scenario.stop_rate:
            run.clock.process(self._stop_when_slow(run.scenario.stop_rate))

    def report(self) -> None:
        flight = self._run.flight
        flight.collect_pulses()
        if flight.pulse_count > limits.PULSES:
            self._run.event_log.warn(
                f"The thrusters fired {flight.pulse_count:,} times, and only the first {limits.PULSES:,} pulses are "
                "kept and plotted. The propellant and the count are of them all."
            )

    def _saturated(self) -> None:
        flight = self._run.flight
        if self.first_saturation is None:
            self.first_saturation = float(flight.monitors.saturation_time)
        too_few = flight.capacity == 0
        self._begin("saturation", "the working units cannot hold three axes" if too_few else "")

    def _lost(self) -> None:
        if self.first_loss is None:
            self.first_loss = float(self._run.flight.monitors.loss_time)
        self._begin("control lost", "")

    def _begin(self, kind: str, detail: str) -> None:
        self._run.event_log.log(kind, detail=detail)
        self._open[kind] = self._run.event_log.open(kind)

    def _end(self, kind: str, what: str) -> None:
        self._run.event_log.log(what)
        self._run.event_log.close(self._open.pop(kind))

    def _covering(self) -> None:
        cause = CAUSES[self._run.flight.cluster.state.cause]
        self._run.event_log.log("thrusters cover", detail=f"for the cluster's shortfall: {cause.replace('_', ' ')}")

    def _steering_failed(self) -> None:
        run = self._run
        if fault := fault_of(run.flight.cluster):
            fault.add_note(f"{run.scenario.source}: raised by the steering law at {run.clock.seconds:g} s")
            raise fault
        raise SimulationError(
            f"{run.scenario.source}: cmgs.steering: the law's rates stopped being finite at {run.clock.seconds:g} s; "
            "check how it treats a singular Jacobian"
        )

    def _stop_when_slow(self, rate: float) -> Process:
        yield self._run.rate_falls_to(rate)
        self._run.event_log.log("stop rate reached")
        self._run.stop()
