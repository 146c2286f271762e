"""The commands that check vents and published figures."""

from collections.abc import Callable

from studies.cli.options import Options, Output, progress_bar


def vents(scenario: str, /, *, options: Options | None = None) -> int:
    """List each vent's thrust, torque, direction and impulse.

    Parameters
    ----------
    scenario
        A built-in's name, or the path of a TOML file.
    """
    from studies import vent_table

    options = options or Options()
    return options.deliver(vent_table.vents(options.load(scenario)), "vents", scenario)


def validate(*, output: Output | None = None) -> int:
    """Recompute every published figure. Exits with status 1 on a mismatch."""
    from studies.validation import study

    with progress_bar("Recomputing") as progress:
        validation = study.validate(progress=progress)
    (output or Output()).deliver(validation, "validate")
    return int(not validation.held)


COMMANDS: tuple[Callable[..., int], ...] = (vents, validate)
