"""A retrieval: the devices work, the derelict slows, its ice goes, and it is captured and stowed."""

import functools
import math
from dataclasses import dataclass, field

from acs.jit.records import Array
from disturbances.retrieval.despinner import CLEAR, OFF, ON, Despinner, Figures
from timeline.clock import Priority, Process
from timeline.event_log import Span
from timeline.processes.run import Run
from timeline.results.summary import DeviceSummary, RetrievalSummary
from timeline.schema.laws import despinners, job_of
from timeline.schema.retrieval import Retrieval

WORKING = "working"  # the kind of a span in which a device really acts, whatever the timeline asks of it


@dataclass
class Service:
    """What one device has done."""

    spans: list[Span] = field(default_factory=list)
    last_rate: float = 0.0  # as it last went off


class Capture:
    def __init__(self, run: Run, rate: Array) -> None:
        self._run, self._devices, self._job = run, despinners(run.scenario), job_of(run.scenario, rate)
        self._services = {name: Service() for name in self._devices}
        self._times: dict[str, float] = {}
        self._cleared = run.clock.event()
        for name in self._devices:
            run.on_law_signal(name, functools.partial(self._read_signal, name))
        if self._job.goal:
            run.clock.process(self._retrieve(self._job.goal, run.scenario.retrieval or Retrieval()))

    def _retrieve(self, goal: float, plan: Retrieval) -> Process:
        run = self._run
        yield run.rate_falls_to(goal)
        self._times["goal"] = run.clock.seconds
        if plan.capture_rate is None:
            return
        self._mark("capture rate reached")
        if not plan.switch_off:
            return
        for name in self._devices:
            run.laws[name].settings.halted = True
        if self._is_icy():
            waiting = run.event_log.open("waiting", "ice subliming")
            while self._is_icy():
                yield self._cleared
            run.event_log.close(waiting)
        yield from self._spend("grappling", plan.grapple_time, "capture")
        yield from self._spend("stowing", plan.stow_time, "stow")
        if plan.end_when_stowed:
            run.finish()

    def _spend(self, doing: str, duration: float, done: str) -> Process:
        span = self._run.event_log.open(doing)
        yield self._run.clock.after(duration, Priority.MANAGER)
        self._run.event_log.close(span)
        self._mark(done)

    def _mark(self, what: str, detail: str = "") -> None:
        self._run.event_log.log(what, detail=detail)
        self._times[what] = self._run.clock.seconds

    def _is_icy(self) -> bool:
        return any(self._run.laws[name].settings.icy for name in self._devices)

    def _read_signal(self, name: str, signal: int) -> None:
        run, service = self._run, self._services[name]
        for bit, what in sorted(run.laws[name].signals.items()):
            if signal & bit:
                self._mark(what, name)
        if signal & ON:
            service.spans.append(run.event_log.open(WORKING, name))
        if signal & OFF:
            run.event_log.close(service.spans[-1])
            service.last_rate = run.flight.rate
        if signal & CLEAR:
            self._cleared.succeed()
            self._cleared = run.clock.event()

    def working_times(self, name: str) -> list[tuple[float, float]]:
        now = self._run.clock.seconds
        return [(span.start_s, now if span.end_s is None else span.end_s) for span in self._services[name].spans]

    def report(self) -> RetrievalSummary:
        """At the end of the run, before its spans are closed. Also gives the devices' warnings."""
        run, times = self._run, self._times
        for name, device in self._devices.items():
            if self._services[name].spans:
                run.event_log.warnings += [
                    f"{name}: {caution if isinstance(caution, str) else caution.for_device(name)}"
                    for caution in device.cautions(self._job.host)
                ]
            elif not any(event.device == name for event in run.scenario.events):
                run.event_log.warn(f'No event switches {name} on; add an [[events]] table with device = "{name}".')
        devices = {name: self._device_summary(name, device) for name, device in self._devices.items()}
        left = any(device.details.get("ice_left_kg") for device in devices.values())
        ice_gone = None if left else run.clock.seconds if self._is_icy() else times.get("ice gone")
        return RetrievalSummary(
            initial_rate_rad_s=self._job.rate,
            goal_rate_rad_s=self._job.goal,
            goal_reached_s=times.get("goal"),
            ice_gone_s=ice_gone,
            capture_s=times.get("capture"),
            stow_s=times.get("stow"),
            devices=devices,
        )

    def _device_summary(self, name: str, device: Despinner) -> DeviceSummary:
        job, service, times = self._job, self._services[name], self.working_times(name)
        usage = device.usage(job.host, self._run.laws[name], self._run.effect_of(name).levels)
        rate = service.last_rate if times and service.spans[-1].end_s is not None else self._run.flight.rate
        estimate = device.estimate(job) if job.rate > (job.goal or 0.0) else None
        # What it used is what the job takes only if it worked alone, and stopped at the goal.
        to_goal = len(self._devices) == 1 and times and abs(times[-1][1] - self._times.get("goal", -math.inf)) < 1e-3
        needs = device.needs(job, usage if to_goal else None) if estimate else {}
        return DeviceSummary(
            kind=device.kind,
            simulated=Figures(times[-1][1] - times[0][0] if times else 0.0, rate, usage.mass, usage.energy),
            paper=estimate.figures if estimate else None,
            corrected_rate_rad_s=estimate.corrected_rate if estimate else None,
            why=estimate.why if estimate else "",
            details=usage.details | needs,
        )
