"""`desat run`."""

from typing import Annotated

from cyclopts import Parameter

import studies
from studies.cli.collecting import without_collecting
from studies.cli.options import Options, ScenarioName, progress_bar

WithBound = Annotated[
    bool, Parameter(negative="", help="Add the least peak and the least propellant that any law could reach.")
]


def run(scenario: ScenarioName, /, *, bound: WithBound = False, options: Options | None = None) -> int:
    """Fly one scenario: its verdict, a table by orbit, and a report."""
    options = options or Options()
    with without_collecting():
        loaded = options.load(scenario)
    options.reserve(("scenario.toml", "history.csv", "history.nc", "events.csv", "attitude.aem"), scenario)
    with progress_bar("Flying") as progress:
        study = studies.run(loaded, progress=lambda seconds: progress(seconds, loaded.duration), bound=bound)
    with without_collecting():
        return options.deliver(study, scenario)
