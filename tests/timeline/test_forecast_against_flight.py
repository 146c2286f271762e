"""What planners are told will happen is what the flight then does, whatever the events use."""

from typing import Literal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.transform import Rotation

from acs import MOMENTUM_MANAGERS, MomentumManager, kernel, new_record
from disturbances import DEVICE_KINDS, Device, Law
from tests.support import body, vectors
from timeline import Forecast, simulate

END = 600
NOZZLES = {side: {"position": [1, 0.3, 0], "direction": [0, sign, 0.2]} for side, sign in (("a", 1), ("b", -1))}
PLUMBING = {
    "pairs": {"pair": {**NOZZLES, "imbalance": 0.1}},
    "vents": {
        "paired": {"kind": "steady", "pair": "pair", "thrust": 0.05, "flow": 0.01, "duration": 40},
        "drain": {"kind": "steady", **NOZZLES["a"], "thrust": 0.03, "flow": 0.02, "duration": 30, "resource": "crew"},
    },
    "resources": {"crew": {}, "airlock": {"hold": 70}},
}
SURROUNDINGS = {
    "orbit": {"altitude": "250 km", "inclination": "50 deg"},
    "environment": {"air": {"area": 30, "center_of_pressure": [0.5, 1, 0]}, "magnetic_field": [2e-5, 0, 3e-5]},
    "devices": {"rods": {"kind": "magnetic-torquers", "dipole": 400, "time_constant": 300}},
}
# So fast and so roomy that the attitude follows the command, as the forecast takes it to.
WHEELS = {"cmgs": {"kind": "wheel", "momentum": 2000}, "initial": {"momentum": [5, -3, 4]}}
CONTROL = {"rate": 4, "bandwidth": "1 rad/s"}


def radians(vector):
    return {"value": vector, "unit": "rad"}


seconds = st.integers(0, END).map(float)
lengths = st.integers(5, 150).map(float)
triples = st.lists(st.floats(-1, 1), min_size=3, max_size=3)
timing = {"start": seconds, "resource": st.sampled_from(["crew", "airlock"])}
repeats = {"every": st.integers(60, 300).map(float)}
vents, nozzles = st.sampled_from(["paired", "drain"]), st.sampled_from(["pair", "pair.a", "pair.b"])
events = st.one_of(
    st.fixed_dictionaries({"vent": vents}, optional={**timing, **repeats, "scale": st.floats(0.5, 2)}),
    st.fixed_dictionaries({"vent": vents, "duration": lengths}, optional=timing),
    st.fixed_dictionaries({"vent": vents, "amount": st.floats(0.1, 2)}, optional=timing),
    st.fixed_dictionaries({"torque": triples.map(lambda v: [0.05 * x for x in v])}, optional=timing),
    st.fixed_dictionaries({"torque": st.just([0.02, 0, -0.03]), "duration": lengths}, optional={**timing, **repeats}),
    st.fixed_dictionaries({"slew": triples.map(radians), "duration": st.integers(60, 200).map(float)}, optional=timing),
    st.fixed_dictionaries({"device": st.just("rods")}, optional={**timing, "duration": lengths}),
    st.fixed_dictionaries({"freeze": nozzles}, optional={"start": seconds, "duration": lengths}),
    st.fixed_dictionaries({"thaw": nozzles, "start": seconds}),
)
tanks = st.fixed_dictionaries(
    {"capacity": st.floats(0.5, 3), "fill_rate": st.floats(0.001, 0.01), "when_full": st.sampled_from(["warn", "dump"])}
)


def vehicle(events, tank=None, control=CONTROL, **keys):
    tanks = {"tank": {"vent": "drain", **tank}} if tank else {}
    return body([300, 400, 500], END, events=events, tanks=tanks, control=control, **PLUMBING, **(WHEELS | keys))


def totals(result):
    return result.columns["t_s"].values, vectors(result, "total_{}_Nms")


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(events, max_size=7), st.none() | tanks)
def test_the_forecast_impulse_is_the_flown_one(events, tank):
    result = simulate(vehicle(events, tank, **SURROUNDINGS))
    times, flown = totals(result)
    forecast = Forecast(result.scenario).momentum(times, flown[0])
    foreseen = forecast.total + forecast.reference.gradient_impulse
    gathered = sum(np.linalg.norm(impulse) for impulse in result.impulses.values())
    assert foreseen == approx(flown, abs=2e-3 * gathered)
    begun = [(entry.id, entry.t_s) for entry in result.events if entry.event == "start"]
    rehearsed = Forecast(result.scenario).events.occurrences
    assert {name for name, _ in begun} <= {one.event.name for one in rehearsed}


THRUSTERS = {
    "thrust": 4,
    "specific_impulse": 200,
    "minimum_impulse": 0.002,
    "nozzles": [
        {"position": sign * np.roll([0, 2, 0], axis), "direction": np.roll([0, 0, 1], axis)}
        for axis in range(3)
        for sign in (1, -1)
    ],
}


def path(turn):
    """From the attitude at which these vehicles start."""
    times = np.linspace(0, 200, 11)
    shares = 0.5 - 0.5 * np.cos(np.pi * times / 200)
    return {"times": times, "quaternions": Rotation.from_rotvec(np.outer(shares, turn)).as_quat()}


def visitor(position):
    return {"mass": 20, "position": [2 * x for x in position], "inertia": [3, 4, 5], "velocity": [0.01, 0, 0.02]}


def drawn_operations(seed):
    """Drawn here, because what hypothesis draws depends on which modules the test's process has imported."""
    rng = np.random.default_rng(seed)

    def triple():
        return rng.uniform(-1, 1, 3).tolist()

    def timing(last):
        # Not at 0, or the first row, from which the forecast starts, would already hold a visitor's momentum.
        return {"start": int(rng.integers(1, last)), "duration": int(rng.integers(80, 200))}

    choices = [
        {"follow": path(triple())},
        {"slew": radians(triple()), "ramp": 25, **timing(250)},
        {"mode": str(rng.choice(["local-vertical", "solar-inertial", "inertial"])), **timing(250)},
        {"unload": triple(), **timing(END)},
        {"dock": visitor(triple()), **timing(250)},
        {"dock": visitor(triple()), "start": timing(250)["start"]},
        {"vent": "paired", **timing(END)},
        {"device": "rods", **timing(END)},
    ]
    return [event for event in choices if rng.random() < 0.5]


@pytest.mark.parametrize("seed", range(24))
def test_the_forecast_momentum_is_the_flown_one_through_operations(seed):
    every = drawn_operations(seed)
    control = {**CONTROL, "momentum_management": "off", "rate": 10}
    result = simulate(vehicle(every, control=control, thrusters=THRUSTERS, sample=5, **SURROUNDINGS))
    # What an unload leaves during a turn depends on the second at which it stops.
    turning = [span for span in result.spans if span.kind in ("slew", "mode", "follow")]
    ends = [span.end_s for span in result.spans if span.kind == "unload"]
    unsure = min((end for end in ends for span in turning if span.start_s <= end <= span.end_s + 15), default=END + 1)
    times, total = totals(result)
    foreseen, flown = Forecast(result.scenario).momentum(times, total[0]).cluster_momentum, vectors(result, "h{}_Nms")
    # The controller needs time for a docking's kick, and an unload at full thrust is corrected only at its end.
    sudden = [(time, time) for span in result.spans if span.kind == "dock" for time in (span.start_s, span.end_s)]
    timed = {event.name for event in result.scenario.events if event.duration}
    unloads = [span for span in result.spans if span.kind == "unload"]
    sudden += [(span.end_s if span.id in timed else span.start_s, span.end_s) for span in unloads]
    settled = [time < unsure - 5 and not any(first <= time < last + 15 for first, last in sudden) for time in times]
    assert foreseen[settled] == approx(flown[settled], abs=0.01 * np.abs(flown).max() + 0.05)


def test_the_forecast_keeps_the_momentum_of_an_idle_cluster():
    events = [{"mode": "detumble", "start": 100}, {"torque": [0.01, 0, 0]}]
    result = simulate(vehicle(events, **SURROUNDINGS))
    times, total = totals(result)
    foreseen = Forecast(result.scenario).momentum(times, total[0]).cluster_momentum
    assert foreseen[20:] == approx(vectors(result, "h{}_Nms")[20:], abs=0.02)


class Pace:
    frequency: float  # rad/s


COUPLING = 10.0  # kg^(1/2) m: its square is the inertia that the device adds about x, once it has caught up


@kernel
def flexing(motion, pace, effect):
    speed = effect.levels[1] - COUPLING * motion.rate[0]
    effect.level_rates[0] = speed
    effect.level_rates[1] = -pace.frequency * (0.01 * speed + pace.frequency * effect.levels[0])
    effect.torque[0] = -COUPLING * effect.level_rates[1]


@kernel
def slipping(motion, pace, effect):
    effect.level_rates[0] = np.tanh(pace.frequency * (COUPLING * motion.rate[0] - effect.levels[0]))
    effect.torque[0] = -COUPLING * effect.level_rates[0]


@kernel
def bleeding(motion, pace, effect):
    effect.torque[0] = -pace.frequency * motion.cluster_momentum[0]


@kernel
def diverging(motion, pace, effect):
    effect.level_rates[0] = 1.0 + pace.frequency * effect.levels[0] ** 2
    effect.torque[0] = np.sqrt(5.0 - effect.levels[0])


@pytest.fixture
def with_device(monkeypatch):
    def fitted(scenario, load, frequency):
        class Quick(Device):
            kind: Literal["quick"] = "quick"

            def law(self, host):
                return Law(new_record(Pace, frequency=frequency), load, levels=("first", "second"))

        monkeypatch.setitem(DEVICE_KINDS._specs, "quick", Quick)
        return scenario.set({"devices.quick": {"kind": "quick"}})

    return fitted


def ahead(scenario, total=(0, 0, 0)):
    """Over several orbits' time, at the usual steps."""
    return Forecast(scenario).momentum(np.linspace(0, 20_000, 101), np.array(total, float)).cluster_momentum


LONG_TURN = {"slew": radians([2, 0, 0]), "start": 4000, "duration": 8000}


@pytest.mark.parametrize("frequency", [0.1, 0.3, 5, 1e4])
@pytest.mark.parametrize("load", [flexing, slipping])
def test_a_quick_appendage_is_foreseen_to_turn_with_the_vehicle(with_device, load, frequency):
    bare, rigid = (body([moment, 400, 500], 20_000, events=[LONG_TURN], **WHEELS) for moment in (300, 400))
    expected = ahead(rigid)
    assert ahead(with_device(bare, load, frequency)) == approx(expected, abs=0.005 * np.abs(expected).max())


@pytest.mark.parametrize("frequency", [1e-3, 0.15, 1, 1e4])
def test_a_device_that_bleeds_momentum_quickly_is_foreseen_to(with_device, frequency):
    foreseen = ahead(with_device(body([300, 400, 500], 20_000, **WHEELS), bleeding, frequency), [8, 0, 0])
    assert foreseen[:, 0] == approx(8 * np.exp(-frequency * np.linspace(0, 20_000, 101)), abs=1e-3)


def test_a_device_that_diverges_leaves_the_forecast_finite(with_device):
    assert np.isfinite(ahead(with_device(body([300, 400, 500], 20_000, **WHEELS), diverging, 1.0))).all()


def test_gimbals_are_planned_through_a_slew_with_a_flexible_mode(with_device):
    keys = {"cmgs": {"kind": "single-gimbal", "momentum": 160}, "orbit": {"altitude": "617 km"}}
    control = {"mode": "local-vertical", "rate": 20, "bandwidth": "1.5 rad/s"}
    slew = {"slew": radians([0.5, 0, 0]), "start": 30, "duration": 40}
    imager = body([5500, 5000, 2500], 120, events=[slew], control=control, **keys)
    assert simulate(with_device(imager, flexing, 5.0)).summary.held


def test_a_tank_that_dumps_itself_is_foreseen():
    tank = {"capacity": 1, "fill_rate": 0.004, "when_full": "dump"}
    dumps = Forecast(vehicle([], tank)).events.occurrences
    assert [(one.start, one.mass) for one in dumps] == [approx((250, 1)), approx((500, 1))]


@pytest.fixture
def told(monkeypatch):
    """Flies with a manager that only notes the forecast for the rest of the run, as of a fault part-way through."""
    notes = []

    class Listener(MomentumManager):
        kind: str = "listener"

        def decide(self, situation):
            if situation.cause == "fault":
                notes.append(situation.forecast(np.linspace(situation.now, END, 30)).cluster_momentum[-1])

    monkeypatch.setitem(MOMENTUM_MANAGERS._specs, "listener", Listener)

    def fly(events, expected=None):
        def listening(events):
            control = {**CONTROL, "momentum_management": "listener"}
            return vehicle([*events, {"freeze": "pair", "start": 200}], control=control, **SURROUNDINGS)

        result = simulate(listening(events), expected=expected and listening(expected))
        return notes[-1], result.summary.final_momentum_Nms

    return fly


def test_on_board_it_knows_what_is_under_way_and_what_is_still_to_come(told):
    events = [
        {"slew": radians([0, 0, 1]), "start": 20, "duration": 100},
        {"vent": "paired", "start": 150, "duration": 200},
        {"device": "rods", "start": 100, "duration": 300},
        {"torque": [0, 0.02, 0], "start": 50, "duration": 30, "every": 140},
        {"slew": radians([0.8, 0, 0]), "start": 300, "duration": 150},
    ]
    foreseen, flown = told(events)
    assert foreseen == approx(flown, abs=0.03)


@pytest.mark.parametrize("start", [20, 150, 300])
def test_on_board_it_knows_operations_that_are_past_under_way_and_to_come(told, start):
    events = [
        {"mode": "local-vertical", "start": start, "duration": 150},
        {"id": "visitor", "dock": visitor([1, 0.5, 0]), "start": start - 10},
        {"vent": "drain", "start": 180, "duration": 200},
        {"undock": "visitor", "start": 350},
    ]
    foreseen, flown = told(events)
    assert foreseen == approx(flown, abs=0.05)


def test_planners_know_only_what_they_are_told_to_expect(told):
    push = {"id": "push", "torque": [0.1, 0, 0], "start": 400, "duration": 50}
    foreseen, flown = told([{**push, "scale": 3}], expected=[push])
    assert np.subtract(flown, foreseen) == approx([10, 0, 0], abs=0.03)
