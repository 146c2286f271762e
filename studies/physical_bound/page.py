"""The bound, beside what was flown."""

from collections.abc import Iterator

from studies.physical_bound.finding import Bound
from studies.report.display import Display
from studies.report.page import Block, Table, Text
from timeline import Summary


def bound_blocks(found: Bound, summary: Summary, display: Display) -> Iterator[Block]:
    yield Text(found.sentence, in_terminal=True)
    if found.finding == "not applicable":
        return
    peak, least = found.least_peak_Nms, found.least_gas_Ns
    least_peak = "needs propellant" if peak is None else f"{display.number(peak, 'momentum')} with no propellant"
    if peak is not None and peak > summary.peak_momentum_Nms:  # no floor on a run that fired, or ended elsewhere
        least_peak = f"needs propellant, or a cluster that holds {display.number(peak, 'momentum')}"
    flown = display.number(summary.peak_momentum_Nms, "momentum")
    rows: list[tuple[str, ...]] = [
        (display.label("Peak momentum", "momentum"), flown, f"{least_peak}, to end as it began")
    ]
    caption = (
        "The least is from a linear budget with perfect foresight and no gimbal stops. Its peak is with no propellant, "
        "from any opening momentum, ending where it began. A run that is free to end elsewhere can peak lower."
    )
    if least is not None:
        flown, needed = (display.number(one, "impulse") for one in (summary.thruster_impulse_Ns, least))
        rows.append((display.label("Propellant", "impulse"), flown, f"{needed}, to end as this run did"))
        caption += (
            " Its propellant is from this run's opening momentum to its final one, going no further past the "
            f"saturation limit, and may be up to {display.amount(found.gas_error_Ns or 0.0, 'impulse')} too high."
        )
    yield Table("What any law could reach", ("", "Flown", "Least"), rows, caption, in_terminal=True)
