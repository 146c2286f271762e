"""The commands that check vents and published figures."""

import studies
from studies.cli.options import Options, Output, progress_bar


def vents(scenario: str, /, *, options: Options | None = None) -> int:
    """List each vent's thrust, torque, direction and impulse.

    Parameters
    ----------
    scenario
        A built-in's name, or the path of a TOML file.
    """
    options = options or Options()
    return options.deliver(studies.vents(options.load(scenario)), "vents", scenario)


def validate(*, output: Output | None = None) -> int:
    """Recompute every published figure. Exits with status 1 on a mismatch."""
    with progress_bar("Recomputing") as progress:
        validation = studies.validate(progress=progress)
    (output or Output()).deliver(validation, "validate")
    return int(not validation.held)
