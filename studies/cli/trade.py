"""`desat trade`."""

import studies
from studies.cli.options import Options, progress_bar, settings_of
from timeline import InputError


def trade(target: str, /, *, options: Options | None = None) -> int:
    """Set the seven ways to despin a derelict side by side, and recommend one that is feasible.

    --set also reaches the devices that it fits: devices.spray, ball, winch, tugs, booms, strut and foam.

    Parameters
    ----------
    target
        A built-in such as sl3, sl8, sl16, envisat or oso5, or the path of a TOML file.
    """
    options = options or Options()
    try:
        loaded, tuning = options.load(target), {}
    except InputError:  # The keys of a device that the trade has yet to fit are no part of the target.
        tuning = {key: value for key, value in settings_of(options.set).items() if key.startswith("devices.")}
        options.set = [text for text in options.set if text.partition("=")[0].strip() not in tuning]
        loaded = options.load(target)
    with progress_bar("Flying each concept") as progress:
        study = studies.trade(loaded, tuning=tuning, progress=progress)
    return options.deliver(study, "trade", target)
