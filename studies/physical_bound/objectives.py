"""The least peak, usage and propellant of a day, over everything that a law could choose.

All are cone programs on the linear model of `acs.momentum.model`, with an offset of any shape at each dark time:

    least peak:         minimise p             with |h_i| <= p                and |a_i| <= max_offset
    least usage:        minimise s             with h_i in s x envelope_i     and |a_i| <= max_offset
    least propellant:   minimise sum u         with h_i in envelope_i         and |a_i| <= max_offset

where u >= 0 is each nozzle's impulse, and each torque rod has any dipole within its limit. A day opens with its
momentum `as given`, or with `any`. It is `periodic` if it opens with any and ends with the same, so that the day before
could have left it.
"""

from typing import Literal

import numpy as np

from acs.jit.records import Array
from acs.momentum.expressions import Affine, affine
from acs.momentum.model import MomentumModel
from acs.momentum.program import Program
from acs.momentum.solver import Answer, Infeasible, solve_cones
from studies.physical_bound.day import Day
from studies.physical_bound.envelope import unit_rows

MOST_CUTS = 12  # rounds of planes for an envelope that is no sphere. Stopping early only lowers a bound
CUT_PRECISION = 0.005  # of the envelope: less than the error of its hull
FAR_FETCHED = 3.0  # times the unmanaged peak: no cluster is sized for that
GAP = 1e-5  # of the envelope, so that a least propellant near zero is still good to a tenth of a newton second
REGULARISATION = 1e-7  # dipoles and offsets cost nothing, and with less the solver's pivots then break down

Opening = Literal["as given", "periodic", "any"]


def least_peak(day: Day, opening: Opening) -> float | None:
    """[N m s] with no propellant. None if a periodic day cannot shed what it gathers."""
    model = _model(day, opening)
    peak = model.program.unknowns("peak", scale=day.scale)
    model.program.within(model.momentum, peak)
    model.program.minimise(peak / day.scale)
    try:
        least = float(solve_cones(model.program, GAP, REGULARISATION)[peak])
    except Infeasible:
        return None
    # Nor can it if it takes an enormous momentum, turned by the slow drift of the attitude, to cancel that.
    far_fetched = FAR_FETCHED * np.linalg.norm(day.free, axis=1).max() + GAP * day.scale
    if opening == "periodic" and least > far_fetched:
        return None
    return least if least > 10 * GAP * day.scale else 0.0  # any less is the solver's rounding


def fits(day: Day, opening: Opening) -> bool:
    """Whether some law keeps the day inside the saturation limit with no propellant."""
    model = _model(day, opening)
    usage = model.program.unknowns("usage")
    model.program.minimise(usage)
    try:
        return bool(_solve_inside_envelope(day, model, usage)[usage] <= 1)
    except Infeasible:
        return False


def least_propellant(day: Day, opening: Opening, ending: Array | None, room: Array | float) -> float:
    """[N s] to the cluster momentum `ending`, or to any, inside shares `room` (n,) of the envelope."""
    model, reference = _model(day, opening), day.reference
    propellant = model.add_nozzles(day.arms, np.ones(len(day.arms), bool), stages=len(day.free))
    unit = day.scale / np.linalg.norm(day.arms, axis=-1).max()
    if ending is not None:
        model.program.equal(model.gathered[-1], reference.to_inertial[-1] @ (ending - day.free[-1]))
    model.program.minimise(propellant / unit)
    least = float(_solve_inside_envelope(day, model, room)[propellant].sum())
    return least if least > 10 * GAP * unit else 0.0  # any less is the solver's rounding


def _model(day: Day, opening: Opening) -> MomentumModel:
    program = Program()
    model = MomentumModel(program, day.reference, day.free, day.scale)
    if opening != "as given":
        model.add_inertial(program.unknowns("change of opening", 3, scale=day.scale))
    if day.add_events:
        day.add_events(model)
    if day.rods.any():
        model.add_dipoles(day.rods)
    if day.response:
        offset, rate = model.add_free_offsets(day.dark, day.max_offset, day.response)
        program.within(offset[day.dark], day.max_offset)
        if opening == "periodic" and day.dark[-1]:
            program.equal(offset[-1])
            program.equal(rate[-1])
    if opening == "periodic":
        program.equal(model.momentum[-1], model.momentum[0])
    return model


def _solve_inside_envelope(day: Day, model: MomentumModel, share: Affine) -> Answer:
    """With the momentum inside a `share` of the envelope: first of the sphere round it, then of the faces it passes."""
    program, momentum = model.program, model.momentum
    shares = affine(share).broadcast_to(momentum.shape[:1])
    program.within(momentum, shares * day.envelope.radii())
    for _ in range(MOST_CUTS):
        answer = solve_cones(program, GAP, REGULARISATION)
        outside = np.flatnonzero(day.usage(answer[momentum]) > (1 + CUT_PRECISION) * answer[shares] + GAP)
        if len(outside) == 0:
            break
        normals, distances = day.envelope.faces(outside, unit_rows(answer[momentum][outside]))
        program.at_most(momentum[outside].dot(normals), shares[outside] * distances)
    return answer
