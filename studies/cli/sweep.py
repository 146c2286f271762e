"""`desat sweep`."""

from typing import Annotated

from cyclopts import Parameter

import studies
from studies.cli.options import ScenarioName, Spread, Switch, progress_bar
from timeline import InputError

Keys = Annotated[list[str] | None, Parameter(negative="", json_list=False)]
_FILES = ("cases.csv", "sizes.csv", "flights.csv", "scenario.toml", "driving-case.toml")


def sweep(
    scenario: ScenarioName,
    /,
    *,
    vary: Keys = None,
    each_failure: Switch = False,
    least: str | None = None,
    for_each: Keys = None,
    options: Spread | None = None,
) -> int:
    """Fly keys against each other and each failure, or find the least hardware. An interrupted sweep resumes.

    Parameters
    ----------
    vary
        A dotted key and its values: "cmgs.count=4,5,6", or a range, "orbit.beta=-60..60 by 30 deg". Repeatable.
    each_failure
        Also fly each combination with each unit dead from the start.
    least
        A key, such as cmgs.momentum: find its least value at which every case holds and meets the requirements.
    for_each
        A varied key whose values each get their own least. Repeatable. The default is those of cmgs, thrusters and
        devices.
    """
    options, values = options or Spread(), {}
    for text in vary or ():
        key, has_values, listed = map(str.strip, text.partition("="))
        if not (key and has_values):
            raise InputError(f'--vary: "{text}" needs the form KEY=A,B,C, as in --vary "orbit.beta=0,30,60 deg"')
        if key in values:
            raise InputError(f"--vary: {key} is given twice; list all its values in one")
        values[key] = listed
    loaded = options.load(scenario)
    with progress_bar("Sweeping") as progress:
        study = studies.sweep(
            loaded,
            values,
            each_failure,
            least,
            for_each=for_each,
            workers=options.workers,
            scheduler=options.scheduler,
            resume_in=options.reserve(_FILES, "sweep", scenario),
            progress=progress,
        )
    return options.deliver(study, "sweep", scenario)
