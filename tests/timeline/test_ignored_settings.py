"""A setting takes effect, or a warning names it."""

import pytest

import studies
from studies.report.display import Display
from tests.support import body
from timeline import builtins, load, simulate
from timeline.schema.ignored import ignored_settings

RODS = {
    "devices": {"rods": {"kind": "magnetic-torquers", "dipole": 5}},
    "environment": {"magnetic_field": [1e-5, 0, 0]},
}
CMGS = {"cmgs": {"momentum": 5}}
ORBIT = {"orbit": {"altitude": "500 km"}}
TURN = {"slew": {"value": [0, 0, 9], "unit": "deg"}, "duration": 5}
PD = {"d": [[-1 * (column % 3 == row) for column in range(6)] for row in range(3)]}


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({**CMGS, **RODS, "control": {"mode": "off"}, "events": [{"device": "rods"}]}, "devices.rods"),
        ({**CMGS, **RODS}, "devices.rods"),
        ({**CMGS, "control": {"momentum_management": "reactive"}}, "control.momentum_management"),
        ({**CMGS, **ORBIT, "control": {"max_offset": "5 deg"}}, "control.max_offset"),
        ({**CMGS, "control": {"controller": PD, "damping": 1}}, "control.damping"),
        ({**CMGS, "control": {"mode": "off"}, "events": [TURN]}, "events.slew"),
        ({**ORBIT, "control": {"mode": "local-vertical"}}, "control.mode"),
        ({"control": {"bandwidth": "0.1 rad/s"}}, "control.bandwidth"),
    ],
)
def test_a_setting_with_no_effect_is_named(keys, named):
    assert any(f"{named} has no effect" in warning for warning in simulate(body(**keys)).summary.warnings)


def test_a_manager_at_torque_equilibrium_is_named():
    (warning,) = ignored_settings(load("iss-day", {"control.momentum_management": "predictive"}))
    assert warning.startswith("control.momentum_management has no effect, because torque-equilibrium mode")


def test_no_built_in_has_one():
    days = {name: load(name).model_copy(update={"slew": None}) for name in builtins()}  # which is another command's
    assert {name: found for name, day in days.items() if (found := list(ignored_settings(day)))} == {}


def test_studies_pass_the_warning_on():
    idle = body(**CMGS, **RODS, dispersions={"mass": {"key": "vehicle.mass", "normal": "1 %"}})
    found = (
        studies.montecarlo(idle, 2, workers=1),
        studies.failures(idle, time_sweep=False, headroom=False, workers=1),
    )
    for study in found:
        assert ["devices.rods has no effect" in warning for warning in study.to_dict()["warnings"]] == [True]
        assert study.page(Display()).warnings == study.to_dict()["warnings"]
