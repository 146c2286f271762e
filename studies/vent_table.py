"""`desat vents`: the memo's Table II, for any vehicle."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from acs.cmg.assembly import assemble
from acs.jit.records import Array
from acs.specs.spec import BadKey
from disturbances.protocol import Profile
from disturbances.vents import Discharge, Pair, Vent
from studies.files import Files, to_csv
from studies.report.display import Display, elapsed, number
from studies.report.page import Page, Plot, Table, Text
from studies.report.plotting import COLOURS, TimeAxis, short
from studies.single_run.page import provenance
from studies.study import FORMAT, Study
from timeline import InputError, Scenario, Source, load

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 24
PANELS_ACROSS = 4


@dataclass(frozen=True)
class VentRow:
    """One venting, of the vent's own duration or amount. Vectors are in body axes."""

    kind: str
    peak_thrust_N: float  # at the nozzles: before a pair's cancel, and before any plume strikes
    peak_flow_kg_s: float
    peak_torque_Nm: list[float]
    frozen_torque_Nm: list[float] | None  # for a pair: the peak with the worse of its nozzles frozen
    duration_s: float | None  # None, as are the next two, for a vent that flows until it is shut
    mass_kg: float | None
    impulse_Nms: list[float] | None
    peak_orbit_impulse_Nms: list[float] | None  # the largest in one orbit, counting from the opening


@dataclass(frozen=True)
class VentTable(Study):
    """What `vents` returns: the thrust, torque and impulse of one venting of each vent."""

    scenario: Scenario = field(repr=False)
    vents: Mapping[str, VentRow]
    profiles: Mapping[str, Profile] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        center = self.scenario.vehicle.mass_center
        pairs = {
            name: {f"{part}_m": torque.tolist() for part, torque in _pair_parts(self.scenario, name).items()}
            | {"misalignment_covariance_m2": pair.misalignment_covariance(center).tolist()}
            for name, pair in self.scenario.pairs.items()
        }
        rows = {name: asdict(row) for name, row in self.vents.items()}
        return {"format": FORMAT, "name": self.scenario.name, "vents": rows, "pairs": pairs}

    def data_files(self, display: Display) -> Files:
        scalars = ("kind", "peak_thrust_N", "peak_flow_kg_s", "duration_s", "mass_kg")
        vectors = ("peak_torque_Nm", "frozen_torque_Nm", "impulse_Nms", "peak_orbit_impulse_Nms")
        headers = ["vent", *scalars, *(f"_{axis}_".join(key.rsplit("_", 1)) for key in vectors for axis in "xyz")]
        rows = [
            [name, *(row[key] for key in scalars), *(part for key in vectors for part in row[key] or [None] * 3)]
            for name, row in self.to_dict()["vents"].items()
        ]
        return {"vents.csv": to_csv(headers, rows)}

    def page(self, display: Display) -> Page:
        title = f"Vents of {self.scenario.name}"
        if not self.vents:
            return Page(title, "There are none.", blocks=[Text("Add a [vents.NAME] table to the scenario.", True)])
        torques = {name: math.hypot(*row.peak_torque_Nm) for name, row in self.vents.items()}
        most = max(torques, key=torques.__getitem__)
        impulses = {
            name: math.hypot(*row.peak_orbit_impulse_Nms or row.impulse_Nms or ()) for name, row in self.vents.items()
        }
        filling = max(impulses, key=impulses.__getitem__)
        notes = [
            replace(table, rows=[row for row in table.rows if row[0].startswith(("vents.", "pairs."))])
            for table in provenance(self.scenario)
        ]
        blocks: list[Table | Plot] = [self._table(display), self._pairs(display), self._histories(display)]
        return Page(
            title,
            f"The largest torque is that of {most}, {display.amount(torques[most], 'torque')}.",
            blocks=[*blocks, *notes],
            blame=self._blame(filling, impulses[filling], display),
            advice=self._advice(filling, torques[filling], display),
        )

    def _blame(self, name: str, impulse: float, display: Display) -> str:
        if not impulse:
            return ""
        said = f"The most momentum {'in an orbit' if self.scenario.orbit else 'in one venting'} comes from {name}"
        capacity = float(assemble(self.scenario.cmgs).state.capacity)
        share = f", or {impulse / capacity:.0%} of the cluster's capacity" if capacity else ""
        return f"{said}: {display.amount(impulse, 'momentum')}{share}."

    def _advice(self, name: str, torque: float, display: Display) -> str:
        if not (torque and (thrust := self.vents[name].peak_thrust_N)):
            return ""
        cure = (
            "balance its pair of nozzles"
            if self.scenario.vents[name].pair
            else "aim it through the mass centre, or vent it through a pair of opposed nozzles"
        )
        arm = display.amount(torque / thrust, "length")
        return f"The thrust of {name} acts on an arm of {arm}. To shorten that, {cure}."

    def _table(self, display: Display) -> Table:
        def size(vector: Sequence[float] | None, quantity: str) -> str:
            return "-" if vector is None else display.number(math.hypot(*vector), quantity)

        rows = [
            (
                name,
                display.number(row.peak_thrust_N, "force") if row.peak_thrust_N else "-",
                size(row.peak_torque_Nm, "torque"),
                *_cosines(row.peak_torque_Nm),
                size(row.peak_orbit_impulse_Nms or row.impulse_Nms, "momentum"),
                elapsed(row.duration_s),
                display.number(row.mass_kg, "mass") if row.mass_kg else "-",
            )
            for name, row in self.vents.items()
        ]
        headers = (
            *("Vent", display.label("Thrust", "force"), display.label("Torque", "torque"), "x", "y", "z"),
            display.label("Per orbit" if self.scenario.orbit else "Impulse", "momentum"),
            *("Lasts", display.label("Mass", "mass")),
        )
        caption = "x, y and z are the torque's direction cosines, in body axes. With no time, it flows until shut."
        return Table("One venting of each, at its peak", headers, rows, caption, in_terminal=True)

    def _pairs(self, display: Display) -> Table:
        rows = [
            (
                name if part == "imbalance" else "",
                _PARTS[part],
                *(f"{value:z.3f}" for value in display.convert(np.r_[torque, math.hypot(*torque)], "length")),
            )
            for name in self.scenario.pairs
            for part, torque in _pair_parts(self.scenario, name).items()
            if part in ("imbalance", "total") or torque.any()
        ]
        headers = ("Pair", "Part", *(display.label(name, "length") for name in ("x", "y", "z", "Size")))
        return Table(
            "Pairs: torque per unit thrust", headers, rows, "Of both nozzles' thrust together.", in_terminal=True
        )

    def _histories(self, display: Display) -> Plot:
        shown = list(self.profiles.items())[:MOST_PANELS]
        across = min(len(shown), PANELS_ACROSS)
        down = -(-len(shown) // across)

        def draw(figure: "Figure") -> None:
            grid = figure.add_gridspec(down, across)
            for place, (name, profile) in enumerate(shown):
                axes, time = figure.add_subplot(grid[place]), TimeAxis(1.05 * profile.duration)
                times, torque = profile.times, display.convert(np.linalg.norm(profile.torque, axis=1), "torque")
                if self.vents[name].duration_s is None:
                    time = TimeAxis(profile.duration)
                else:
                    times, torque = np.r_[times, times[-1], time.end], np.r_[torque, 0, 0]
                time.line(axes, times, torque, color=COLOURS[0], clip_on=False)
                axes.set(
                    title=short(name, 24), ylabel=display.label("Torque", "torque"), ylim=(0, 1.1 * torque.max() or 1)
                )
                time.finish(axes)

        caption = f"The first {len(shown)} vents." if len(shown) < len(self.profiles) else ""
        return Plot("Torque through one venting", draw, caption, 0.3 + 1.9 * down)


_PARTS = {
    "imbalance": "imbalance",
    "impingement": "impingement",
    "misalignment": "misalignment",
    "total": "total",
    "frozen": "one nozzle frozen",
    "two_sigma": "2 sigma of tolerances",
}


def _pair_parts(scenario: Scenario, name: str) -> dict[str, Array]:
    """The table of the memo's section 4.4. A plume has the gas of the first vent that uses the pair."""
    pair, center = scenario.pairs[name], scenario.vehicle.mass_center
    gas = [vent.expansion for vent in scenario.vents.values() if vent.pair == name][:1]

    def torque(variant: Pair, *frozen: str) -> Array:
        return variant.lever(center, frozen, *gas).torque

    aligned = pair.model_copy(update={"misalignment": (0.0, 0.0, 0.0)})
    imbalance = torque(Pair(a=pair.a, b=pair.b, imbalance=pair.imbalance))
    return {
        "imbalance": imbalance,
        "impingement": torque(aligned) - imbalance,
        "misalignment": torque(pair) - torque(aligned),
        "total": torque(pair),
        "frozen": _largest(np.array([torque(pair, side) for side in "ba"])),
        "two_sigma": pair.two_sigma_misalignment(center),
    }


def _cosines(vector: Sequence[float]) -> Iterator[str]:
    length = math.hypot(*vector)
    return (f"{part / length:z.3f}" if number(length) != "0" else "-" for part in vector)


def _largest(vectors: Array) -> Array:
    return vectors[np.linalg.norm(vectors, axis=1).argmax()]


def _one_venting(vent: Vent, horizon: float) -> tuple[Discharge, bool]:
    """Its discharge, and whether that ends by itself."""
    try:
        discharge = vent.discharge(horizon=horizon)
    except BadKey:  # it leaves its length to its events
        return vent.discharge(horizon, horizon=horizon), False
    return discharge, not (vent.continuous and discharge.times[-1] != vent.discharge(horizon=horizon / 2).times[-1])


def vents(scenario: Source) -> VentTable:
    """Each vent's thrust, torque and impulse. Nothing is flown, and the scenario's events play no part."""
    scenario = load(scenario)
    period, rows, profiles = scenario.orbit_period, {}, {}
    for name, vent in scenario.vents.items():
        try:
            discharge, ends = _one_venting(vent, period or scenario.duration)
        except BadKey as fault:
            raise InputError(f"{scenario.source}: vents.{name}.{fault.key}: {fault}") from None
        profile = profiles[name] = discharge.through(scenario.vent_lever(name))
        thrust, per_orbit, frozen = float(discharge.thrust.max()), None, None
        if period:
            # An orbit that holds the largest impulse also holds a knot, or is next to one that does.
            orbits = np.unique(profile.times // period + np.array([[-1], [0], [1]]))
            impulses = profile.angular_impulse((orbits + 1) * period) - profile.angular_impulse(orbits * period)
            per_orbit = _largest(impulses).tolist()
        if vent.pair:
            frozen = _largest(np.array([thrust * scenario.vent_lever(name, side).torque for side in "ba"])).tolist()
        rows[name] = VentRow(
            kind=vent.kind,
            peak_thrust_N=thrust,
            peak_flow_kg_s=float(discharge.flow.max()),
            peak_torque_Nm=_largest(profile.torque).tolist(),
            frozen_torque_Nm=frozen,
            duration_s=profile.duration if ends else None,
            mass_kg=discharge.mass if ends else None,
            impulse_Nms=profile.angular_impulse(profile.duration).tolist() if ends else None,
            peak_orbit_impulse_Nms=per_orbit,
        )
    return VentTable(scenario, rows, profiles)
