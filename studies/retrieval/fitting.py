"""Puts each concept's device on a target, as a scenario of its own."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pydantic import ValidationError

from acs.maths.rotations import NO_TURN, matrices_of
from acs.specs.quantities import Triple
from disturbances import DEVICE_KINDS
from disturbances.retrieval.advice import options
from disturbances.retrieval.despinner import PAPER_FIELD, Despinner, Job, across_spin
from disturbances.retrieval.spray import PAPER_SHARE_LEFT, WaterSpray
from disturbances.retrieval.spreading import Weighting
from studies.report.display import elapsed
from timeline import InputError, Scenario, build, builtins, load

PATIENCE = 8  # times the paper's estimate, before a device is given up
LONGEST = 90 * 86400.0
MOST_STEPS = 100e6  # at the initial rate
ROWS = 2000
_DROPPED = ("stop_rate", "retrieval", "chaser", "dispersions", "constraints")


@dataclass(frozen=True)
class Cylinder:
    radius: float
    height: float
    axis: Triple

    @classmethod
    def of(cls, target: Scenario) -> Self | None:
        """The shape that `[retrieval]` gives, or else one of the target's devices."""
        for table in (target.retrieval, *target.despinners.values()):
            radius, height, axis = (getattr(table, key, None) for key in ("radius", "height", "axis"))
            if radius and height and axis:
                return cls(radius, height, axis)
        return None

    @classmethod
    def from_inertia(cls, job: Job) -> Self:
        """The solid one about the principal axis that differs most from the other two."""
        moments, axes = np.linalg.eigh(job.host.inertia / job.host.mass)
        odd = 0 if moments[1] - moments[0] > moments[2] - moments[1] else 2
        radius = math.sqrt(2 * moments[odd])
        height = math.sqrt(max(6 * (moments.sum() - 2 * moments[odd]), 1e-4 * radius**2))
        return cls(radius, height, tuple(axes[:, odd].tolist()))

    def keys_for(self, kind: str, job: Job) -> dict[str, Any]:
        """What a device of this kind takes from the shape. Booms and coils go across the spin."""
        tumbles = abs(job.spin_axis @ self.axis) < math.sqrt(0.5)
        across = self.axis if tumbles else across_spin(job.host)
        if kind in ("water-spray", "nano-tugs"):
            return {"radius": self.radius, "height": self.height, "axis": self.axis}
        if kind == "space-winch":
            area = math.pi * self.radius**2 if tumbles else 2 * self.radius * self.height
            return {"axis": across, "area": area, "diameter": None}
        if kind == "foam":
            return {"axis": across, "arm": self.height / 2 if tumbles else self.radius}
        if kind == "sever-and-separate":  # the cut is across the stage, however it turns
            return {"axis": self.axis, "offset": None}
        return {"axis": across} if kind == "mass-extension" else {}


class Fitting:
    def __init__(self, target: Scenario, tuning: Mapping[str, Any] | None = None) -> None:
        """`tuning` has dotted keys of the devices, set once they are fitted."""
        job = target.despin_job
        self.target, self.job = target, replace(job, goal=job.goal or PAPER_SHARE_LEFT * job.rate)
        if job.rate <= (self.job.goal or 0.0):
            raise InputError(
                f"{target.source}: initial.rate: a trade needs a target that turns, and faster than its "
                "capture_rate or stop_rate; raise it, or try a built-in target such as sl8"
            )
        self.notes: list[str] = []
        shape = Cylinder.of(target)
        self.shape = shape or Cylinder.from_inertia(job)
        if shape is None:
            sizes = {f"retrieval.{key}": f"{getattr(self.shape, key):.3g} m" for key in ("radius", "height")}
            axis = {"retrieval.axis": f"[{', '.join(f'{round(part, 3) + 0.0:g}' for part in self.shape.axis)}]"}
            self.notes.append(
                "The target is taken for a solid cylinder, from its inertia. "
                f"Change the figures in {options(sizes | axis)} to give its own shape."
            )
        self._base = {key: value for key, value in target.to_dict().items() if key not in _DROPPED}
        self._base["control"] = {"mode": "off"}
        self._base["events"] = [event for event in self._base["events"] if "device" not in event]
        if target.orbit is None and not isinstance(target.environment.magnetic_field, tuple):
            across = np.cross(job.spin_axis, across_spin(job.host))
            to_inertial = matrices_of(np.array([target.initial.quaternion or NO_TURN]))[0]
            field = PAPER_FIELD * to_inertial @ across / np.linalg.norm(across)
            self._base["environment"] = {**self._base["environment"], "magnetic_field": field}
            self.notes.append("There is no orbit, so the coils work in the paper's 23,000 nT, fixed across the spin.")
        path = target.ephemeris.path
        self._longest = min(LONGEST, path.end) if path else LONGEST
        if self._longest < LONGEST:
            self.notes.append(f"The target's ephemeris ends after {elapsed(self._longest)}, and so does every run.")
        self.longest = min(self._longest, MOST_STEPS * target.step_angle / job.rate)
        self.devices = [
            (name, device.model_copy(update={"nozzle": None} if isinstance(device, WaterSpray) else {}))
            for name, device in self._devices()
        ]
        if tuning:
            equipped = build(self._base, devices=dict(self.devices), assumed={}, calibrated={})
            self.devices = list(equipped.set(tuning, origin="--set").despinners.items())

    def scenarios(self) -> Iterator[Scenario]:
        return (self._scenario(name, device) for name, device in self.devices)

    def _devices(self) -> Iterator[tuple[str, Despinner]]:
        """One of each registered kind of despinner: the target's own, or else one fitted to its shape."""
        own = {device.kind: (name, device) for name, device in reversed(self.target.despinners.items())}
        for kind, spec in DEVICE_KINDS.items():
            if issubclass(spec, Despinner) and (found := own.get(kind) or self._fitted(kind, spec)):
                yield found
        for name, device in self.target.devices.items():
            if not isinstance(device, Despinner):
                self.notes.append(f'Left out: the device "{name}", as its kind, {device.kind}, is not a Despinner.')
            elif own[device.kind][0] != name:
                self.notes.append(f'Left out: the device "{name}", as only the first of each kind is flown.')

    def _fitted(self, kind: str, spec: type[Despinner]) -> tuple[str, Despinner] | None:
        """The paper's device, from its built-in; a kind that has none takes its own defaults."""
        example = "oso5-water-spray" if kind == "water-spray" else f"sl8-{kind}"
        if example in builtins():
            ((name, device),) = load(example).despinners.items()
            name = kind if name in self.target.devices else name
            return name, device.model_copy(update=self.shape.keys_for(kind, self.job))
        try:
            return kind, spec(kind=kind)
        except ValidationError:
            self.notes.append(
                f"Left out: {kind}, whose keys have no defaults. Give the target a device of that kind to include it."
            )
            return None

    def _scenario(self, name: str, device: Despinner) -> Scenario:
        keys: dict[str, Any] = {}
        if isinstance(device, Weighting):
            duration, sample = min(device.deploy_time, self._longest), device.deploy_time / 200
        else:
            estimate = max(device.estimate(self.job).figures.time_s or 0.0, 1.0)
            if isinstance(device, WaterSpray) and device.sublimation != "matched":  # which the paper's estimate is
                estimate = max(estimate, 2 * (device.real_water(self.job) or 0.0) / device.flow / PATIENCE)
            duration = min(PATIENCE * estimate, self.longest)
            sample, keys["stop_rate"] = duration / ROWS, f"{self.job.goal!r} rad/s"
        notes = {key: why for key, why in self.target.assumed.items() if not key.startswith(("devices", *_DROPPED))}
        return build(
            {**self._base, **keys},
            name=f"{self.target.name[:150]}: {device.title.lower()}",
            description="",
            duration=duration,
            sample=sample,
            devices={name: device},
            events=[*self._base["events"], {"device": name}],
            assumed=notes,
            calibrated={},
        )
