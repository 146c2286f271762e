"""A small sample of each part of `python -m tests.benchmarks.fleet`, and checks of the fleet's sizing and rewrites."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.benchmarks.fleet import catalogue, jumps, rewritten, sizing, verdicts
from tests.benchmarks.fleet.flights import Case
from tests.benchmarks.fleet.generator import fleet
from tests.benchmarks.fleet.rewrites import REWRITES
from tests.support import vectors
from timeline import build, simulate

SEED = 1


@pytest.fixture(scope="module")
def flights():
    return verdicts.fly_fleet(fleet(SEED, 10))


def test_vehicles_that_are_sized_to_hold_do_hold(flights):
    assert [str(one) for one in flights if not one.is_as_sized] == []


def test_the_predictive_law_holds_whatever_no_manager_holds(flights):
    assert [str(one) for one in verdicts.comparisons(flights) if not one.predictive_holds_what_off_holds] == []


def test_the_predictive_law_spends_no_more_than_the_better_of_the_others(flights):
    assert [str(one) for one in verdicts.comparisons(flights) if not one.predictive_spends_no_more] == []


def test_a_rewritten_case_keeps_its_verdict_and_its_propellant():
    """On the first vehicle that has CMGs and must unload, since there the planners have the most to choose."""
    vehicles = [one for one in fleet(SEED, 40) if one.tier.must_unload and one.cluster.kind != "wheel"][:1]
    assert [str(one) for one in rewritten.fly_rewritten(vehicles) if not one.agrees] == []


def test_a_small_step_hardly_moves_the_propellant_of_skylab_on_two_cmgs():
    """In total, for any one step can be among the few in a hundred that jump."""
    before, after = np.transpose(
        [(one.before.propellant_Ns, one.after.propellant_Ns) for one in jumps.fly_steps(SEED, 2)]
    )
    assert np.abs(after - before).sum() < jumps.TOLERATED_CHANGE * before.sum()


@pytest.mark.parametrize("mode", [catalogue.EARTH, catalogue.SUN, catalogue.STARS])
def test_each_rewrite_leaves_the_momentum_of_unmanaged_wheels_as_it_was(mode):
    """Wheels with room to spare leave a planner nothing to choose, so any difference would be the rewrite's."""
    on_wheels = (one for one in fleet(SEED, 40) if one.cluster.kind == "wheel" and not one.tier.must_unload)
    document = Case(next(one for one in on_wheels if one.mode == mode), "off", "given").document

    def momentum(document):
        return np.linalg.norm(vectors(simulate(build(document)), "h{}_Nms"), axis=1)

    original = momentum(document)
    for rewrite in REWRITES:
        assert momentum(rewrite(document)) / rewrite.scale == approx(original, abs=0.01 * original.max()), rewrite.name


@pytest.mark.parametrize(
    ("cluster", "radius"),
    [
        (catalogue.WHEELS_3, 1),  # a cube
        (catalogue.WHEELS_4, 4 / math.sqrt(6)),  # a rhombic dodecahedron
        (catalogue.ROOF, 2),  # along one pair's gimbal axis, only the other pair gives momentum
    ],
    ids=str,
)
def test_the_sizing_finds_the_sphere_inside_an_envelope(cluster, radius):
    assert sizing.capacity(cluster.kind, cluster.axes) == approx(radius)


def test_the_sizing_finds_the_momentum_that_a_steady_gravity_gradient_gathers():
    """Pitched by a from the local vertical, a body feels 3/2 n^2 (Jx - Jz) sin 2a about the orbit normal."""
    orbit, pitch = sizing.Orbit(500e3, 500e3, 0.0, 0.0), sizing.Turn(0.0, np.radians([0, 15, 0]))
    load = sizing.gravity_gradient_load(np.diag([300.0, 250, 100]), orbit, catalogue.EARTH, 1000, [pitch])
    torque = 1.5 * (math.tau / 5677) ** 2 * 200 * 0.5
    assert load == approx((1000 * torque, torque), rel=1e-4)
