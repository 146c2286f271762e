"""The commands that fly scenarios as they stand."""

from typing import Annotated

from cyclopts import Parameter

import studies
from studies.cli.options import Options, Repeatable, progress_bar
from timeline.errors import InputError


def run(scenario: str, /, *, options: Options | None = None) -> int:
    """Fly one scenario: its verdict, a table by orbit, and a report.

    Parameters
    ----------
    scenario
        A built-in's name, or the path of a TOML file.
    """
    options = options or Options()
    loaded = options.load(scenario)
    with progress_bar("Flying") as progress:
        study = studies.run(loaded, progress=lambda seconds: progress(seconds, loaded.duration))
    return options.deliver(study, scenario)


def compare(
    *scenarios: str,
    also_fail: Annotated[Repeatable | None, Parameter(negative="")] = None,
    options: Options | None = None,
) -> int:
    """Fly several scenarios and set them side by side.

    Parameters
    ----------
    scenarios
        Built-ins' names, or paths of TOML files.
    also_fail
        Fly each scenario again with this unit failed. Repeatable.
    """
    options = options or Options()
    if not scenarios:
        raise InputError("compare needs scenarios, as in: desat compare skylab-typical-day skylab-worst-day")
    return options.deliver(studies.compare(*map(options.load, scenarios), also_fail=also_fail or ()), "compare")
