"""`desat candidates` as a study."""

import os
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from acs.orbit.elements import LOWEST_ALTITUDE
from acs.specs.suggestions import suggestion
from disturbances.retrieval.spray import REAL_WATER
from studies.files import Files, to_csv
from studies.report.display import Display, listed, number
from studies.report.page import Block, Page, Plot, Table
from studies.report.plotting import COLOURS, GREY, INK, legend_above
from studies.retrieval.papers import published
from studies.retrieval.spray_plots import example
from studies.retrieval.water import WaterTrade, water_plot
from studies.retrieval.wording import RPM
from studies.screening.catalogue import REPORT, Catalogue, read_catalogue
from studies.screening.near_misses import nearest_misses
from studies.screening.screen import LIMITS, Screen, Screened, Standing
from studies.study import FORMAT, Study
from timeline import InputError, load

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SHOWN = 50
_FIGURES = {
    "perigee": "m",
    "apogee": "m",
    "inclination": "rad",
    "mass": "kg",
    "diameter": "m",
    "length": "m",
    "spin": "rad_s",
}


@dataclass(frozen=True)
class Candidates(Study):
    """A catalogue, screened for retrieval."""

    catalogue: Catalogue
    screen: Screen
    assumed: Mapping[str, str]  # each limit that was left at an assumed default, and why
    screened: Sequence[Screened]

    def _of(self, standing: Standing) -> list[Screened]:
        return [one for one in self.screened if one.standing == standing]

    @property
    def _passed(self) -> list[Screened]:
        """The best known first."""
        return sorted([*self._of("candidate"), *self._of("possible")], key=lambda one: len(one.unknown))

    @property
    def _reports_own(self) -> dict[str, list[str]] | None:
        """What became of the report's Table IV, which alone gives a mass. None for any other catalogue."""
        if self.catalogue.label != os.fspath(REPORT):
            return None
        own = [one for one in self.screened if one.satellite.mass]
        return {
            "recovered": [one.satellite.name for one in own if one.standing != "rejected"],
            "missed": [one.satellite.name for one in own if one.standing == "rejected"],
        }

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and `summary.json` holds."""
        return {
            "format": FORMAT,
            "catalogue": None if self._reports_own else self.catalogue.label,
            "limits": {f"{name}_{LIMITS[name].si}": value for name, value in self.screen.limits.items()},
            "assumed": dict(self.assumed),
            "counts": {standing: len(self._of(standing)) for standing in get_args(Standing)},
            "rejected_for": self._rejections(),
            "report_candidates": self._reports_own,
            "candidates": [_record(one) | {"details": {REAL_WATER: one.real_water}} for one in self._passed],
            "rejected": [
                {"name": one.satellite.name, "designator": one.satellite.designator, "reasons": one.reasons}
                for one in self._of("rejected")
            ],
            "warnings": list(self._warnings()),
        }

    def data_files(self, display: Display) -> Files:
        """Every satellite, the rejected ones last."""
        records = [_record(one) | {REAL_WATER: one.real_water} for one in (*self._passed, *self._of("rejected"))]
        rows = ([", ".join(cell) if isinstance(cell, list) else cell for cell in one.values()] for one in records)
        return {"candidates.csv": to_csv(list(records[0]), rows)}

    def page(self, display: Display) -> Page:
        """What the terminal and the report show."""
        sure, possible = len(self._of("candidate")), len(self._of("possible"))
        verdict = f"{sure:,} of {len(self.screened):,} satellites pass{'es' * (sure == 1)} every test."
        if possible:
            verdict += f" {possible:,} more may: the orbit passes, but the catalogue lacks a mass or a size."
        if own := self._reports_own:
            verdict += f" The screen recovers {len(own['recovered'])} of the report's {sum(map(len, own.values()))}"
            verdict += f" candidates, and misses {', '.join(own['missed'])}." if own["missed"] else " candidates."
        figures = [(standing.capitalize(), f"{len(self._of(standing)):,}") for standing in get_args(Standing)]
        title = f"Candidates for retrieval in {'the water spray report' if own else self.catalogue.label}"
        verdict += self._water(display)
        warnings, blocks = list(self._warnings()), list(self._blocks(display))
        return Page(title, verdict, "neutral", figures, warnings, blocks, " ".join(self._blame()), self._advice())

    @property
    def _sprayed(self) -> list[Screened]:
        """Those that pass and need water, from the least to the most."""
        return sorted((one for one in self._passed if one.real_water), key=lambda one: one.real_water or 0.0)

    def _water(self, display: Display) -> str:
        if not (sprayed := self._sprayed):
            return ""
        tanks, masses = published()["tankage_kg"], np.array([(one.real_water, one.water) for one in sprayed]).T
        real, paper = (
            " to ".join(dict.fromkeys(display.amount(end, "mass") for end in (kind.min(), kind.max())))
            for kind in masses
        )
        fit = (masses <= tanks).sum(axis=1)
        whom = f"each of the {len(sprayed):,} with a known spin" if len(sprayed) > 1 else sprayed[0].satellite.name
        return (
            f" With the real heat, despinning {whom} takes {real} of water, against the paper's {paper}. The report's "
            f"{display.amount(tanks, 'mass')} of tanks are enough for {fit[0]:,} of {len(sprayed):,}; by the paper "
            f"they would be for {fit[1]:,}."
        )

    def _blame(self) -> Iterator[str]:
        for reason, count in list(self._rejections().items())[:1]:
            yield f'The test that rejects most is "{reason}", which {count:,} fail{"s" * (count == 1)} first.'
        if any(one.real_water and one.water and one.real_water > 1.05 * one.water for one in self._passed):
            yield "The paper's water needs ice that leaves as it forms, and at its flow the heat for that is not there."

    def _advice(self) -> str:
        advice = []
        if nearest := nearest_misses(self.screen, self._of("rejected")):
            name, value, gained = nearest
            advice.append(f'With {_option(name)} "{value}", {gained:,} more would not be rejected.')
        if lacking := sorted({test for one in self._of("possible") for test in one.unknown}):
            advice.append(f"To settle those that may pass, give their {listed(lacking)} in a catalogue of your own.")
        return " ".join(advice)

    def _warnings(self) -> Iterator[str]:
        yield from self.catalogue.notes
        if self.assumed:
            values = " ".join(f'{_option(name)} "{LIMITS[name].default}"' for name in self.assumed)
            yield f"The limits {values} are assumed, because the report's figure of the shuttle's reach is lost."
        if any(one.water and not (one.satellite.inertia and one.satellite.diameter) for one in self._passed):
            yield "Without an inertia and a diameter, the water rests on an assumed shape: OSO-5's, scaled by mass."

    def _rejections(self) -> dict[str, int]:
        """Each satellite counts once, for the first test that it fails."""
        return dict(Counter(one.reasons[0] for one in self._of("rejected")).most_common())

    def _blocks(self, display: Display) -> Iterator[Block]:
        yield self._table(display)
        if sprayed := self._sprayed:
            shown = [sprayed[index] for index in sorted({0, len(sprayed) // 2, len(sprayed) - 1})]
            trades = [
                WaterTrade(one.satellite.name, *despin, one.real_water, display)
                for one in shown
                if (despin := self.screen.despin(one.satellite))
            ]
            yield water_plot(
                trades,
                published()["tankage_kg"],
                "Those that need the least, the median and the most. " * (len(sprayed) > 3),
            )
        yield Plot("The catalogue and the reach", self._draw, "An upright line joins perigee to apogee.", 4.2)
        rejections = [(reason, f"{count:,}") for reason, count in self._rejections().items()]
        yield Table("Why the others are rejected", ("First test failed", "Satellites"), rejections, in_terminal=True)
        limits = [
            (_option(name), _shown(name, value, display), self.assumed.get(name, ""))
            for name, value in self.screen.limits.items()
        ]
        yield Table("Limits", ("Option", "Value", "Why it is assumed"), limits)
        columns = [(one.heading, one.role, one.unit or "") for one in self.catalogue.columns.values()]
        yield Table("How the columns were read", ("Heading", "Read as", "Unit"), columns, folded=True)

    def _table(self, display: Display) -> Table:
        def cell(value: float | None, quantity: str) -> str:
            return "-" if value is None else display.number(value, quantity)

        spray = self.screen.spray
        passed, tanks, rate = self._passed, published()["tankage_kg"], self.screen.capture_rate
        rows = [
            (
                satellite.name,
                "-".join(dict.fromkeys(number((end or 0.0) / 1e3) for end in (satellite.perigee, satellite.apogee))),
                number(np.degrees(satellite.inclination or 0.0)),
                cell(satellite.mass, "mass"),
                " x ".join(cell(size, "length") for size in (satellite.diameter, satellite.length)).replace(
                    "- x -", "-"
                ),
                number(satellite.spin and satellite.spin / RPM),
                cell(one.water, "mass"),
                cell(one.real_water, "mass"),
                "-" if one.real_water is None else "no" if one.real_water > tanks else "yes",
                one.standing,
            )
            for one in passed[:MOST_SHOWN]
            for satellite in [one.satellite]
        ]
        headers = (
            "Name",
            "Altitude (km)",
            "Incl. (deg)",
            display.label("Mass", "mass"),
            display.label("Size", "length"),
            "Spin (rpm)",
            display.label("Paper's water", "mass"),
            display.label("With real heat", "mass"),
            "Fits tanks",
            "Standing",
        )
        caption = (
            f"The water {f'slows it to {number(rate / RPM)} rpm' if rate else 'removes 98 % of the spin'}, with "
            f"{100 * spray.accumulation:g} % of it sticking, at {display.amount(spray.flow, 'flow')}. The water with "
            f"the real heat is what must fit the report's tanks, which hold {display.amount(tanks, 'mass')}."
        )
        if len(passed) > MOST_SHOWN:
            caption += f" These are the first {MOST_SHOWN} of {len(passed):,}; candidates.csv has them all."
        flagged = [(one.real_water or 0.0) > tanks for one in passed[:MOST_SHOWN]]
        return Table("Satellites that pass", headers, rows, caption, flagged, in_terminal=True)

    def _draw(self, figure: "Figure") -> None:
        axes, limits = figure.subplots(), self.screen.limits
        styles: dict[Standing, tuple[str, int, str]] = {
            "rejected": (GREY, 8, "o"),
            "possible": (COLOURS[1], 24, "^"),
            "candidate": (COLOURS[0], 30, "s"),
        }
        for standing, (colour, size, marker) in styles.items():
            flying = [one.satellite for one in self._of(standing) if one.satellite.is_in_orbit]
            orbits = np.array([(one.inclination, one.perigee, one.apogee) for one in flying], float).reshape(-1, 3)
            inclination, perigee, apogee = (orbits * (np.degrees(1), 1e-3, 1e-3)).T
            style: dict[str, Any] = {"color": colour, "rasterized": len(orbits) > 1000}
            axes.scatter(
                inclination, (perigee + apogee) / 2, size, marker=marker, linewidths=0, label=standing, **style
            )
            if standing != "rejected":
                axes.vlines(inclination, perigee, apogee, linewidth=0.6, **style)
        left, right = np.degrees([limits["min_inclination"], limits["max_inclination"]])
        low, high = limits["min_altitude"] / 1e3, limits["max_altitude"] / 1e3
        label = "reach (assumed)" if self.assumed.keys() & {"min_altitude", "max_altitude"} else "reach"
        axes.plot([left, right, right, left, left], [low, low, high, high, low], color=INK, linestyle=":", label=label)
        axes.set(xlabel="Inclination (deg)", ylabel="Altitude (km)", ylim=(0, 1.3 * high))
        legend_above(axes)


def _option(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _shown(name: str, value: float, display: Display) -> str:
    if name.endswith("altitude"):
        return f"{number(value / 1e3)} km"
    if name.endswith("inclination"):
        return f"{number(np.degrees(value))} deg"
    return display.amount(value, "mass" if name.endswith("mass") else "length")


def _record(screened: Screened) -> dict[str, Any]:
    satellite = screened.satellite
    return {
        **{key: getattr(satellite, key) for key in ("name", "designator", "number", "owner")},
        "standing": screened.standing,
        **{f"{key}_{unit}": getattr(satellite, key) for key, unit in _FIGURES.items()},
        "water_kg": screened.water,
        "unknown": screened.unknown,
        "reasons": screened.reasons,
    }


def candidates(
    catalogue: str | os.PathLike[str] | None = None,
    *,
    min_altitude: str | float | None = None,
    max_altitude: str | float | None = None,
    min_inclination: str | float | None = None,
    max_inclination: str | float | None = None,
    max_mass: str | float | None = None,
    max_diameter: str | float | None = None,
    max_length: str | float | None = None,
    owners: str | Collection[str] = (),
    types: str | Collection[str] = (),
    capture_rate: str | float | None = None,
) -> Candidates:
    """Screen a CSV file of satellites for retrieval, or by default those of the water spray report.

    Quantities are written as in a scenario, such as "600 km". A limit that is left out is the report's, or is assumed.
    """
    scenario = load("oso5-water-spray")

    def read(name: str, value: str | float, si: str) -> float:
        try:
            if (amount := scenario.quantity(value, si)) < 0:
                raise ValueError("must not be negative")
            return amount
        except ValueError as fault:
            raise InputError(f"{_option(name)}: {fault}") from None

    values = (min_altitude, max_altitude, min_inclination, max_inclination, max_mass, max_diameter, max_length)
    given = {name: value for name, value in zip(LIMITS, values, strict=True) if value is not None}
    limits = {name: read(name, given.get(name, limit.default), limit.si) for name, limit in LIMITS.items()}
    _check(limits)
    rate = None if capture_rate is None else read("capture_rate", capture_rate, "rad/s")
    if rate == 0:
        raise InputError('--capture-rate: a spray never brings a body quite to rest; give a rate such as "0.5 rpm"')

    found = read_catalogue(REPORT if catalogue is None else catalogue, scenario.quantity)
    chosen = _chosen(found, "owner", owners), _chosen(found, "type", types)
    screen = Screen(limits, *chosen, rate, *example())
    assumed = {name: limit.assumed for name, limit in LIMITS.items() if limit.assumed and name not in given}
    return Candidates(found, screen, assumed, [screen.applied_to(satellite) for satellite in found.satellites])


def _check(limits: Mapping[str, float]) -> None:
    for name in ("min_altitude", "max_altitude"):
        if 0 < limits[name] < LOWEST_ALTITUDE:
            problem = f"is {limits[name]:g} m, where nothing orbits"
            raise InputError(f'{_option(name)}: {problem}; a bare number is in metres, so write it like "600 km"')
    for name in ("altitude", "inclination"):
        if limits[f"min_{name}"] > limits[f"max_{name}"]:
            most = _shown(name, limits[f"max_{name}"], Display())
            raise InputError(f"--min-{name}: is above --max-{name}, which is {most}; give both, in order")


def _chosen(catalogue: Catalogue, role: str, wanted: str | Collection[str]) -> frozenset[str]:
    """A name that no row has would reject everything without a word."""
    names = [wanted] if isinstance(wanted, str) else wanted
    known = {text.lower(): text for one in catalogue.satellites if (text := getattr(one, role))}
    for name in names:
        if name.lower() not in known:
            hint = suggestion(name, known.values()) if known else f'Add a column headed "{role}".'
            raise InputError(f'--{role}: no satellite in the catalogue has the {role} "{name}". {hint}')
    return frozenset(name.lower() for name in names)
