"""What a failure study found, in sentences."""

from collections.abc import Sequence

from studies.failure_matrix.cases import Case
from studies.failure_matrix.headroom import Headroom
from studies.report.display import Display, counted, elapsed, listed, number
from studies.single_run.verdict import LOSS_CAUSES
from studies.sweeps.wording import exact, share

MOST_NAMED = 4


def tally(cases: Sequence[Case]) -> str:
    return f"{sum(case.passed for case in cases)} of {len(cases)}"


def _holds(cases: Sequence[Case]) -> str:
    return "passes" if any(case.held and case.unmet for case in cases) else "holds"


def verdict(cases: Sequence[Case]) -> str:
    sentence = (
        f"{sum(case.held for case in cases)} of {len(cases)} cases hold, with no saturation and no loss of control."
    )
    if missing := [case for case in cases if case.held and case.unmet]:
        names = " or ".join(dict.fromkeys(name for case in missing for name in case.unmet))
        sentence += f" The {names} requirement is missed in {len(missing)} of those, so {tally(cases)} pass."
    return sentence


def of_day(cases: Sequence[Case]) -> str:
    singles = [case for case in cases if case.fault.endswith(" failed") and " + " not in case.fault]
    sound = [case for case in cases if case.fault == "none"]
    sentence = f"{_holds(cases)} in {tally(sound)} cases as it stands, and in {tally(singles)} if it then loses a unit."
    if margins := [case.margin for case in sound + singles if case.held and case.margin is not None]:
        sentence += f" Where those hold, at least {share(min(margins))} of the envelope stays free."
    for fault in dict.fromkeys(case.fault for case in cases if not case.fault.endswith(("none", " failed"))):
        own = [case for case in cases if case.fault == fault]
        if failing := [case for case in own if not case.passed]:
            sentence += f" With {fault} it {_trouble(_worst(failing))}, and {_holds(cases)} in {tally(own)}."
    if any(case.on_thrusters for case in cases):
        sentence += " Where too few units are left for three axes, it falls back on thrusters."
    return sentence


def of_time_sweep(cases: Sequence[Case]) -> str:
    sentence = f"{_holds(cases)} in {tally(cases)} cases with a unit failing mid-run."
    if 0 < len(others := [case for case in cases if not case.passed]) <= MOST_NAMED:
        sentence += f" Not with {', '.join(f'{case.fault} at {elapsed(case.fault_start_s)}' for case in others)}."
    return sentence


def _worst(failing: Sequence[Case]) -> Case:
    """Among those with the fewest faults, the first to saturate or lose control."""

    def rank(case: Case) -> tuple[object, ...]:
        times = [time for time in (case.first_saturation_s, case.first_control_loss_s) if time is not None]
        faults = (case.fault != "none") + (" + " in case.fault)
        return faults, case.fault_start_s > 0, case.held, min(times, default=case.margin or 0.0)

    return min(failing, key=rank)


def _trouble(case: Case) -> str:
    if case.capacity_Nms == 0:
        return "has too few units for three axes"
    troubles = [f"saturates at {elapsed(case.first_saturation_s)}"] * case.saturated
    if case.loss_cause:
        troubles.append(f"loses control at {elapsed(case.first_control_loss_s)} to {LOSS_CAUSES[case.loss_cause]}")
    return " and ".join(troubles) or f"misses its {listed(case.unmet)} requirement"


def _name(case: Case) -> str:
    fault = "no added fault" if case.fault == "none" else case.fault
    when = f" at {elapsed(case.fault_start_s)}" * bool(case.fault_start_s)
    return f"{case.scenario} with {fault}{when}" + ("" if case.beta_deg is None else f" at beta {case.beta_deg:g} deg")


def blame(cases: Sequence[Case]) -> str:
    if failing := [case for case in cases if not case.passed]:
        case = _worst(failing)
        sentences = f"The case that fails with the fewest faults is {_name(case)}: it {_trouble(case)}."
    else:
        case = min(cases, key=lambda one: one.margin or 0.0)
        sentences = f"The closest is {_name(case)}, with a margin of {share(case.margin)}."
    if case.largest_source and case.capacity_Nms:
        sentences += f" The largest source of its momentum is {case.largest_source}."
    return sentences


def unit_size(momentum: float, display: Display) -> str:
    """The figure that was flown, with any other unit after it, since that is rounded."""
    return f"{exact(momentum)} N m s" + f" ({display.amount(momentum, 'momentum')})" * (display.units == "us")


def advice(cases: Sequence[Case], headroom: Sequence[Headroom], display: Display) -> str:
    sentences = []
    for day in dict.fromkeys(row.scenario for row in headroom):
        rows = [row for row in headroom if row.scenario == day]
        most = max(rows, key=lambda row: row.least_momentum_Nms or float("inf"))
        fault = "no added fault" if most.fault == "none" else most.fault
        if most.least_momentum_Nms is None:
            sentences.append(f"With {fault}, no size of unit that was tried is enough for {day}.")
        else:
            mass = most.least_propellant_kg
            spent = f"{display.amount(mass, 'mass')} of propellant" if mass else "no propellant"
            size = unit_size(most.least_momentum_Nms, display)
            sentences.append(f"{day} needs the largest units with {fault}: {size}, which passes with {spent}.")
        for row in rows:
            odd = [f"units of {unit_size(row.fails_at_momentum_Nms, display)}"] if row.fails_at_momentum_Nms else []
            odd += [f"{number(row.fails_at_factor)} times the venting"] if row.fails_at_factor else []
            fault = "no added fault" if row.fault == "none" else row.fault
            sentences += [f"With {fault} it also fails inside its headroom, with {listed(odd)}."] * bool(odd)
    if any(not case.passed and case.capacity_Nms for case in cases) or headroom:
        sentences.append("Try desat sweep --each-failure --least cmgs.momentum to size the units over other keys too.")
    elif short := sum(case.capacity_Nms == 0 for case in cases):
        sentences.append(f"Only more units would mend the {counted(short, 'case')} with too few for three axes.")
    return " ".join(sentences)
