"""The bound, beside what was flown."""

from collections.abc import Iterator

from studies.physical_bound.finding import Bound
from studies.report.display import Display, propellant
from studies.report.page import Text
from timeline import Result


def bound_blocks(found: Bound, result: Result, display: Display) -> Iterator[Text]:
    """In sentences, since a table would set the least peak beside a flown one that met other conditions."""
    if found.finding == "not applicable":
        return
    summary, least = result.summary, found.least_gas_Ns
    said = "No law could fly this day with no propellant and end as it began."
    if (peak := found.least_peak_Nms) is not None:
        size = display.amount(peak, "momentum")
        said = f"To fly this day with no propellant and end as it began, a cluster must hold {size}."
        if peak > summary.peak_momentum_Nms:
            how = "fired its thrusters" if summary.thruster_impulse_Ns else "ended with other momentum"
            said += f" This run peaked lower, but it {'lost control' if summary.control_lost else how}."
    method = "That is by a linear budget with perfect foresight and no gimbal stops. Its peak is from any opening."
    if least is not None:
        needed = f"{propellant(least, result.scenario, display)} of propellant" if least else "no propellant"
        said += f" To open and end as this run did, the best law needs {needed}."
        method += (
            " Its propellant goes no further past the saturation limit than this run did, "
            f"and may be up to {display.amount(found.gas_error_Ns or 0.0, 'impulse')} too high."
        )
    yield Text(said, in_terminal=True)
    yield Text(method)
