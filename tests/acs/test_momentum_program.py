"""The program builder against NumPy and closed forms, and the linear momentum model against the exact budget."""

import numpy as np
import pytest
from pytest import approx

from acs.momentum.budget import FREE_POINTS
from acs.momentum.expressions import concatenate, matvec
from acs.momentum.horizon import horizon_times, momentum_with
from acs.momentum.model import MomentumModel
from acs.momentum.program import Program
from acs.momentum.solver import Infeasible, LinearSolver, solve_cones
from timeline import Forecast, load

RANDOM = np.random.default_rng(1)
MATRICES, WEIGHTS = RANDOM.normal(size=(4, 2, 3)), RANDOM.normal(size=4)
UNIT_PRICES = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], float)  # a couple on each axis


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: 2 - x[1:] + x[:-1] / 3,
        lambda x: WEIGHTS[:, None] * x - x[0] + np.ones((2, 1, 1)),
        lambda x: WEIGHTS @ (x + 1),
        lambda x: MATRICES @ x[0],
        lambda x: MATRICES @ x.swapaxes(0, 1),
        lambda x: (x + 1).sum(axis=0) - x.sum(),
        lambda x: -x[[3, 3, 0]].reshape(-1),
        lambda x: x[:0].sum(axis=0),
    ],
)
def test_an_expression_has_the_value_that_numpy_gives(formula):
    values = RANDOM.normal(size=(4, 3))
    expression = formula(Program().unknowns("x", 4, 3, scale=5.0))
    assert expression.at(values.ravel() / 5) == approx(formula(values))


def test_stacks_of_products_and_joined_expressions():
    values, x = RANDOM.normal(size=(4, 3)), Program().unknowns("x", 4, 3)
    joined = concatenate([matvec(MATRICES, x), np.ones((4, 1))], axis=1)
    assert joined.at(values.ravel()) == approx(np.c_[np.einsum("nij,nj->ni", MATRICES, values), np.ones(4)])


def test_the_smallest_sphere_round_a_right_triangle_has_the_hypotenuse_as_its_diameter():
    program = Program()
    centre, radius = program.unknowns("centre", 3, scale=1000), program.unknowns("radius", scale=1000)
    program.within(np.array([[0, 0, 0], [6000, 0, 0], [0, 8000, 0]]) - centre, radius)
    program.minimise(radius / 1000)
    assert solve_cones(program)[radius] == approx(5000, rel=1e-3)
    program.at_most(radius, 4900)
    with pytest.raises(Infeasible):
        solve_cones(program)


def test_least_squares_gives_the_weighted_mean_or_the_end_of_its_range():
    program = Program()
    x = program.unknowns("x", 2, most=[10, 3])
    program.minimise_squares(x - np.array([[1], [5]]), weight=[[1], [3]])
    answer = solve_cones(program, gap=1e-8)
    assert answer[x] == approx([4, 3], abs=1e-4)
    assert answer.cost == approx(9 + 3 + 4 + 12)


def test_a_knapsack_whole_and_in_fractions():
    program = Program()
    taken = program.unknowns("taken", 3, least=0, most=1, whole=True)
    program.at_most(taken.dot([10, 20, 30]), 50)
    program.minimise(-taken.dot([60, 100, 120]))
    solver = LinearSolver(program)
    assert solver.solve()[taken] == approx([0, 1, 1])
    assert solver.solve(whole=False).cost == approx(-240)


@pytest.fixture(scope="module")
def skylab():
    forecast = Forecast(load("skylab").set({"duration": "3 orbit"}))
    nights = forecast.nights[:2]
    return forecast.reference(horizon_times(0.0, 3 * forecast.period, nights, forecast.period / 40)), nights


def test_small_offsets_and_any_impulses_give_the_momentum_of_the_exact_budget(skylab):
    reference, nights = skylab
    count, opening = len(reference.times), np.array([1000.0, -2000.0, 500.0])
    points, when = 1e-4 * RANDOM.normal(size=(2, FREE_POINTS, 3)), np.array([0, 30, 90])
    fired, pushes = RANDOM.normal(size=(3, 3)), RANDOM.normal(size=(count - 1, 3))
    free, program = reference.free_momentum(opening), Program()
    model = MomentumModel(program, reference, free, 3000.0)
    offsets = program.unknowns("offset", 2, FREE_POINTS, 3, scale=0.1)
    model.add_night_offsets(nights, offsets, about=free)
    impulses, propellant = model.add_firings(when, UNIT_PRICES)
    model.add_impulses("pushed", pushes * program.unknowns("share", least=1, most=1), np.array([7, 8, 100]))
    program.equal(offsets, points)
    program.equal(impulses, fired)
    program.minimise(propellant)
    answer = solve_cones(program, gap=1e-8)

    pushes[when] += np.einsum("nij,nj->ni", reference.to_inertial[when], fired)
    total = opening + np.r_[np.zeros((1, 3)), pushes.cumsum(axis=0)]
    assert answer[model.momentum] == approx(
        momentum_with(reference, dict(zip(nights, points, strict=True)), total), abs=0.02
    )
    assert answer[propellant] == approx(np.abs(fired).sum(axis=1), rel=1e-3)


def test_chosen_events_add_their_impulses_and_nozzles_fire_only_when_allowed(skylab):
    reference, program = skylab[0], Program()
    count, arms = len(reference.times), 2 * np.r_[np.eye(3), -np.eye(3)]
    impulses, free = RANDOM.normal(size=(count, 3, 2)).cumsum(axis=0), np.zeros((count, 3))
    model = MomentumModel(program, reference, free, 10.0)
    model.add_choices(program.unknowns("taken", 2, least=[1, 0], most=[1, 0]), impulses, stages=5)
    fired = model.add_nozzles(arms, np.arange(count - 1) == count - 2, stages=5)
    program.equal(model.momentum[-1])
    program.minimise(fired)
    answer, chosen = LinearSolver(program).solve(), reference.in_body(impulses[:, :, 0])
    assert answer[model.momentum][:-1] == approx(chosen[:-1], abs=1e-4)
    assert answer.cost == approx(np.abs(chosen[-1]).sum() / 2, rel=1e-3)


def test_with_no_nights_and_no_thrusters_the_momentum_is_the_free_one(skylab):
    reference, program = skylab[0], Program()
    free = reference.free_momentum(np.zeros(3))
    model, peak = MomentumModel(program, reference, free, 3000.0), program.unknowns("peak", scale=3000.0)
    model.add_night_offsets([], program.unknowns("offset", 0, FREE_POINTS, 3), about=free)
    model.add_firings(np.empty(0, int), np.empty((0, 3)))
    program.within(model.momentum, peak)
    program.minimise(peak / 3000)
    assert solve_cones(program)[peak] == approx(np.linalg.norm(free, axis=1).max(), rel=1e-3)
