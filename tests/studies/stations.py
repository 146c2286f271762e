"""A small station for the tests of the bound and of the optimiser."""

import numpy as np

from timeline import build

MOMENTS, ARM = (110e3, 420e3, 470e3), 2.0
THRUSTERS = {  # in couples, whose arms no visitor changes
    "thrust": 25,
    "specific_impulse": 280,
    "minimum_impulse": 0.5,
    "nozzles": [
        {"position": (side * ARM * place).tolist(), "direction": (sign * push).tolist()}
        for place, push in zip(np.eye(3), np.roll(np.eye(3), 1, axis=0), strict=True)
        for side in (1, -1)
        for sign in (1, -1)
    ],
}
RODS = {"rods": {"kind": "magnetic-torquers", "dipole": 1500}}
VISITOR = {
    "id": "visitor",
    "start": "1 h",
    "dock": {"mass": "6 t", "position": [9, 0, 0], "velocity": [-0.1, 0, 0.002]},
}


def station(mode, *events, **keys):
    usual = {
        "duration": "6 h",
        "vehicle": {"mass": "30 t", "inertia": MOMENTS},
        "orbit": {"altitude": "425 km", "inclination": "51.6 deg"},
        "cmgs": {"kind": "single-gimbal", "count": 6, "momentum": 250, "rate_limit": "30 deg/s"},
        "control": {"mode": mode},
        "events": list(events),
    }
    return build(usual | keys)
