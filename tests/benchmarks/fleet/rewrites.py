"""Ways to write a generated scenario differently with no change of physics, so that its answer should not change."""

import copy
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from tests.benchmarks.fleet.generator import Document
from timeline import build

SCALE = 7.0  # not a power of two, which would leave every rounding as it was
CYCLED_AXES = np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]])
QUARTER_TURN_ABOUT_X = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])

_BODY_VECTORS = {"center_of_pressure", "position", "direction", "velocity", "momentum_bias", "axes", "zero_directions"}
_GROWING_WITH_MASS = {
    *("mass", "inertia", "area", "dipole"),
    *("momentum", "momentum_bias", "torque_limit", "thrust", "minimum_impulse"),
}


@dataclass(frozen=True)
class Rewrite:
    name: str
    edit: Callable[[Document], None]
    scale: float = 1.0  # of every momentum and impulse

    def __call__(self, document: Document) -> Document:
        rewritten = copy.deepcopy(document)
        self.edit(rewritten)
        return rewritten


def _relabel_axes(document: Document) -> None:
    """Solar-inertial pointing keeps +x in the orbit plane, so there x stays x. The other modes take an offset."""
    at_sun = document["control"]["mode"] == "solar-inertial"
    to_new = QUARTER_TURN_ABOUT_X if at_sun else CYCLED_AXES

    def turned(vectors):
        return (np.asarray(vectors) @ to_new.T).tolist()

    _spell_out_mounting(document)
    _change(document, _BODY_VECTORS, turned)  # three like torquers along the axes are their own image
    _change(document.get("initial", {}), {"momentum"}, turned)
    _change(document, {"slew"}, lambda slew: slew | {"value": turned(slew["value"])})
    _change(document, {"inertia"}, lambda inertia: (to_new @ inertia @ to_new.T).tolist())
    if at_sun:
        document["vehicle"]["sun_axis"] = turned([0, 0, -1])
    else:
        document["control"]["attitude"] = Rotation.from_matrix(to_new.T).as_quat().tolist()


def _renumber_units(document: Document) -> None:
    _spell_out_mounting(document)
    _change(document["cmgs"], {"axes", "zero_directions"}, lambda units: units[::-1])
    names = [f"cmg{unit + 1}" for unit in range(len(document["cmgs"]["axes"]))]
    _change(document, {"fail"}, dict(zip(names, reversed(names), strict=True)).get)


def _scale_vehicle(document: Document) -> None:
    """At the same lengths, so that every inertia, momentum and torque grows alike and the motion is the same."""
    _change(document, _GROWING_WITH_MASS, lambda value: np.multiply(SCALE, value).tolist())


def _double_control_rate(document: Document) -> None:
    document["control"]["rate"] *= 2


def _add_zero_torque(document: Document) -> None:
    start = round(0.37 * document["duration"])  # at no special point of an orbit
    document["events"].append({"torque": [0, 0, 0], "start": start, "duration": 300})


def _spell_out_mounting(document: Document) -> None:
    """Puts each unit's own axes in place of a layout, which is tied to the body's axes and to the units' numbers."""
    table = document["cmgs"]
    gimbal_axes, rotors = build(document).cmgs.mounting()
    table.pop("layout", None)
    if table["kind"] == "wheel":
        table["axes"] = rotors.tolist()
    else:
        table |= {"axes": gimbal_axes.tolist(), "zero_directions": rotors.tolist()}


def _change(node, keys: set[str], function: Callable) -> None:
    """Applies `function` to the value of each of `keys`, at any depth."""
    if isinstance(node, list):
        for item in node:
            _change(item, keys, function)
    elif isinstance(node, dict):
        for key, value in node.items():
            if key in keys:
                node[key] = function(value)
            else:
                _change(value, keys, function)


REWRITES = (
    Rewrite("axes relabelled", _relabel_axes),
    Rewrite("units renumbered", _renumber_units),
    Rewrite("vehicle scaled", _scale_vehicle, SCALE),
    Rewrite("control rate doubled", _double_control_rate),
    Rewrite("zero torque added", _add_zero_torque),
)
