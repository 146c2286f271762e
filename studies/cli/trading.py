"""The command that compares ways to despin a derelict."""

from collections.abc import Callable

from studies.cli.options import Options, progress_bar


def trade(target: str, /, *, options: Options | None = None) -> int:
    """Set the seven ways to despin a derelict side by side: time, final rate, mass and energy.

    Parameters
    ----------
    target
        A built-in such as sl3, sl8, sl16, envisat or oso5, or the path of a TOML file.
    """
    from studies.retrieval.trade import trade as fly_concepts

    options = options or Options()
    loaded = options.load(target)
    with progress_bar("Flying each concept") as progress:
        study = fly_concepts(loaded, progress=progress)
    return options.deliver(study, "trade", target)


COMMANDS: tuple[Callable[..., int], ...] = (trade,)
