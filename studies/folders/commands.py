"""Tells which command wrote a folder, from the keys of its `summary.json`."""

import json
from pathlib import Path
from typing import Any

SUMMARY = "summary.json"
FORMAT = 1  # its `format`

_KEYS = {
    "run": {"end_s", "saturated", "orbits"},
    "montecarlo": {"runs", "seed", "probability"},
    "compare": {"runs"},
    "failures": {"cases", "time_sweep", "headroom"},
    "sweep": {"cases", "varied", "least"},
    "optimize": {"before", "after", "moves"},
    "slew": {"planned_peak_Nms", "flown", "eigenaxis"},
    "trade": {"concepts", "goal_rate_rad_s"},
    "vents": {"vents", "pairs"},
    "validate": {"counts", "checks"},
}


def command_of(summary: Any) -> str | None:
    if not isinstance(summary, dict) or type(summary.get("format")) is not int:
        return None
    return next((command for command, keys in _KEYS.items() if keys <= summary.keys()), None)


def summary_in(folder: Path) -> Any:
    """None if it is missing or is not JSON."""
    try:
        return json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
