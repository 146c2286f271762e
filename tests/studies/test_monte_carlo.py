"""Monte Carlo: against a probability known in closed form, and the same however it is run."""

import csv
import gc
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.spatial.transform import Rotation

from studies import dispersed_case, montecarlo
from studies.monte_carlo.drawing import Dispersed
from studies.monte_carlo.statistics import influences, probability
from studies.report.display import Display
from tests.support import body
from timeline import InputError, builtins, load, simulate

TWIN = {"position": [0, 1, 0], "direction": [0, 0, 1], "thrust": "0.25 N"}
THRUST = {"key": "vents.*.efficiency", "normal": "10 %"}


def twins(duration=600, **dispersions):
    """Two like vents add 250 N m s to 20, against a limit of 285."""
    return body(
        [1e4] * 3,
        duration,
        cmgs={"momentum": 100},
        initial={"momentum": [20, 0, 0]},
        vents={"left": TWIN, "right": TWIN, "spare": TWIN},
        events=[{"vent": "left", "duration": 500}, {"vent": "right", "duration": 500}],
        dispersions=dispersions or {"thrust": THRUST, "mass": {"key": "vehicle.mass", "uniform": "5 kg"}},
    )


def table(study):
    return study.data_files(Display())["cases.csv"]


@pytest.fixture(scope="module")
def study():
    return montecarlo(twins(), 400, seed=1, workers=1)


def test_the_probability_of_saturation_is_that_of_a_sum_of_normals(study):
    expected = stats.norm.sf(285, loc=270, scale=12.5 * 2**0.5)
    chance = study.probability()
    assert chance.low < expected < chance.high and chance.high - chance.low < 0.09
    total = 20 + 125 * (study.inputs["vents.left.efficiency"] + study.inputs["vents.right.efficiency"])
    decided = np.abs(total - 285) > 3
    np.testing.assert_array_equal(study.outputs["saturated"][decided], total[decided] > 285)


def test_twins_draw_apart_and_share_the_influence_while_mass_has_none(study):
    assert list(study.inputs) == ["vents.left.efficiency", "vents.right.efficiency", "vehicle.mass_kg"]
    left, right, mass = study.inputs.values()
    assert abs(np.corrcoef(left, right)[0, 1]) < 0.15 and len(set(left)) == 400
    assert stats.kstest(left, stats.truncnorm(-3, 3, 1, 0.1).cdf).pvalue > 0.01
    assert stats.kstest(mass, stats.uniform(95, 10).cdf).pvalue > 0.01
    shares = {found.input: found.share for found in study.influences()}
    assert [shares[name] for name in study.inputs] == approx([0.5, 0.5, 0], abs=0.12)


def test_cases_are_the_same_on_two_workers_and_in_a_shorter_study_but_not_with_another_seed(study):
    assert table(study).startswith(table(montecarlo(twins(), 30, seed=1, workers=2)))
    other = montecarlo(twins(), 30, seed=2, workers=1)
    assert not set(other.inputs["vehicle.mass_kg"]) & set(study.inputs["vehicle.mass_kg"])


def test_case_5_can_be_flown_alone(study):
    assert (
        simulate(dispersed_case(twins(), 5, seed=1)).summary.peak_momentum_Nms == study.outputs["peak_momentum_Nms"][5]
    )


def test_a_dask_cluster_gives_the_same_cases_though_a_worker_is_killed(study):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "processes": True, "dashboard_address": None, "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        victim = next(iter(client.run(os.getpid).values()))

        def kill_one(done, total):
            if done == 10:
                os.kill(victim, signal.SIGKILL)

        spread = montecarlo(twins(), 400, seed=1, scheduler=cluster.scheduler_address, progress=kill_one)
        assert victim not in client.run(os.getpid, on_error="ignore").values()
    assert table(spread) == table(study)


def test_a_local_worker_that_is_killed_loses_no_case(study):
    import multiprocessing

    def kill_one(done, total):
        if done == 10:
            multiprocessing.active_children()[0].kill()

    assert table(study).startswith(table(montecarlo(twins(), 100, seed=1, workers=2, progress=kill_one)))


def test_an_interrupted_study_resumes_even_from_half_a_line(study, tmp_path, monkeypatch):
    def interrupt(done, total):
        if done == 12:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        montecarlo(twins(), 20, seed=1, workers=1, resume_in=tmp_path, progress=interrupt)
    (saved,) = tmp_path.iterdir()
    saved.write_bytes(saved.read_bytes()[:-40])
    flights = []
    monkeypatch.setattr(
        "studies.monte_carlo.cases.simulate", lambda case, **keys: flights.append(1) or simulate(case, **keys)
    )
    resumed = montecarlo(twins(), 20, seed=1, workers=1, resume_in=tmp_path)
    assert len(flights) == 20 - 11 and table(study).startswith(table(resumed))
    resumed.write(tmp_path)
    assert not saved.exists()


def test_a_case_that_fails_is_recorded_and_the_rest_go_on():
    found = montecarlo(twins(60, mass={"key": "vehicle.mass", "between": ["-50 kg", "100 kg"]}), 30, workers=1)
    assert set(found.errors) == set(np.flatnonzero(found.inputs["vehicle.mass_kg"] <= 0)) != set()
    assert all("vehicle.mass" in error for error in found.errors.values())
    assert found.flown.sum() == 30 - len(found.errors) > 0 and not found.held


def test_a_dispersed_inertia_is_always_a_possible_one():
    scenario = twins(inertia={"key": "vehicle.inertia", "normal": "30 %"}).set({"vehicle.inertia": [1, 100, 100.5]})
    moments = np.array([np.diag(dispersed_case(scenario, case).vehicle.inertia) for case in range(40)])
    assert (2 * moments.max(axis=1) <= moments.sum(axis=1)).all()
    assert moments[:, 2].std() == approx(30, rel=0.3)


def test_failures_after_the_start_are_dispersed_in_time_and_dead_units_stay_dead():
    scenario = twins(when={"key": "failures.start", "uniform": "1 min"}).fail("cmg1").fail("cmg2", 200)
    starts = np.array([[event.start for event in dispersed_case(scenario, case).events[2:]] for case in range(20)])
    assert not starts[:, 0].any() and 60 < np.ptp(starts[:, 1]) <= 120


@pytest.mark.parametrize(
    ("dispersion", "words"),
    [
        ({"key": "vehicle.mas", "normal": "1 %"}, 'Did you mean "mass"'),
        ({"key": "vehicle.mass", "normal": "1 m"}, "wrong dimension"),
        ({"key": "cmgs.kind", "normal": "1 %"}, "cannot be dispersed"),
        ({"key": "cmgs.rate_limit", "normal": 2}, "needs its unit"),
        ({"key": "vehicle.mass", "between": [2, 1]}, "swap"),
        ({"key": "vehicle.mass"}, "give one of"),
    ],
)
def test_a_bad_dispersion_is_refused_by_name(dispersion, words):
    with pytest.raises(InputError, match=rf"dispersions\.bad.*{words}"):
        montecarlo(twins(bad=dispersion), 2)


def test_a_thousand_runs_in_one_process_leave_nothing_behind():
    scenario = twins(5)
    alive = []
    for count in (50, 1000):
        for _ in range(count):
            simulate(scenario)
        gc.collect()
        alive.append(len(gc.get_objects()))
    assert alive[1] - alive[0] < 100


@pytest.mark.parametrize("name", builtins())
def test_every_builtin_has_dispersions_that_give_valid_cases(name):
    cases = [dispersed_case(name, case) for case in range(3)]
    assert cases[0] != cases[1] and cases[0].duration == load(name).duration


def test_the_command_writes_cases_at_full_precision(desat):
    arguments = ("montecarlo", "skylab-worst-day", "--set", "duration=1 orbit", "--seed", 3)
    assert "Saturates in" in desat(*arguments, "--runs", 10, "--out", "out").out
    rows = list(csv.DictReader(Path("out/cases.csv").read_text().splitlines()))
    assert [row["case"] for row in rows] == [str(case) for case in range(10)]
    assert "pairs.waste-tank.misalignment.z_m" in rows[0]
    assert float(rows[5]["peak_momentum_Nms"]) == desat(*arguments, "--case", 5, "--json").json["peak_momentum_Nms"]
    assert {path.name for path in Path("out").iterdir()} == {
        "cases.csv",
        "report.html",
        "scenario.toml",
        "summary.json",
    }


@pytest.mark.parametrize("hits", [0, 1, 7, 12])
def test_the_interval_of_a_chance_is_scipys_exact_one(hits):
    chance = probability(np.arange(12) < hits)
    assert (chance.low, chance.high) == approx(tuple(stats.binomtest(hits, 12).proportion_ci()), abs=1e-9)


def test_a_rank_correlation_is_spearmans_even_with_ties():
    drawn, noise = np.random.default_rng(0).integers(6, size=(2, 40)).astype(float)
    (found,) = influences(["drawn"], [drawn], drawn + noise)
    assert found.rank_correlation == approx(stats.spearmanr(drawn, drawn + noise).statistic, abs=1e-12)


def test_the_bands_hold_a_peak_that_is_over_within_one_sample():
    """The wheels take 2 N m s and give it back within a minute, and the bands' parts are 100 s long."""
    events = [{"torque": [0.1 * sign, 0, 0], "start": start, "duration": 20} for sign, start in ((1, 505), (-1, 525))]
    spread = {"mass": {"key": "vehicle.mass", "uniform": "5 kg"}}
    day = body([1e3] * 3, 24_000, cmgs={"kind": "wheel", "momentum": 10}, events=events, dispersions=spread)
    found = montecarlo(day, 2, workers=1)
    assert found.traces[:, 5] == approx(found.outputs["peak_momentum_Nms"]) and found.traces.min(axis=0)[5] > 1.9
    assert found.traces[:, :5].max() == 0


def test_chance_alone_names_a_driver_in_under_one_study_in_twenty_and_a_real_one_is_found():
    rng, names = np.random.default_rng(0), [str(index) for index in range(20)]
    false, real = 0, 0
    for _ in range(200):
        inputs, noise = rng.standard_normal((20, 30)), rng.standard_normal(30)
        false += any(one.significant for one in influences(names, inputs, noise))
        real += any(one.significant for one in influences(names, inputs, 2 * inputs[0] + noise) if one.input == "0")
    assert false <= 10 and real >= 190


def test_the_report_hides_an_input_that_has_no_effect(study):
    assert [one.significant for one in study.influences()] == [True, True, False]
    (drivers,) = (block for block in study.page(Display()).blocks if block.title == "What drives peak momentum")
    assert {row[0] for row in drivers.rows} == {"vents.left.efficiency", "vents.right.efficiency"}


def drawn(scenario, count=400):
    dispersed = Dispersed(scenario)
    return [dispersed.draw(0, case) for case in range(count)]


@pytest.mark.parametrize(
    ("spread", "attitude", "direction"),
    [
        ({"normal": "2 deg"}, stats.chi(3, scale=2), stats.chi(2, scale=2)),
        ({"uniform": "40 deg"}, stats.powerlaw(3, scale=40), stats.powerlaw(2, scale=40)),
        ({"between": ["10 deg", "30 deg"]}, stats.uniform(10, 20), stats.uniform(10, 20)),
    ],
)
def test_attitudes_and_directions_are_turned_by_an_angle(spread, attitude, direction):
    nominal, aim = Rotation.from_euler("xz", [30, 70], degrees=True), np.array([0.6, 0, 0.8])
    keys = ("initial.quaternion", "vents.left.direction")
    scenario = twins(5, **{str(index): {"key": key, **spread} for index, key in enumerate(keys)})
    scenario = scenario.set(dict(zip(keys, (nominal.as_quat().tolist(), aim.tolist()), strict=True)))
    cases = drawn(scenario)
    attitudes, aims = (np.array([changes[key] for changes, _ in cases]) for key in keys)
    turns = nominal.inv() * Rotation.from_quat(attitudes)
    assert turns.as_rotvec() == approx(np.array([values[:3] for _, values in cases]))
    assert stats.kstest(np.degrees(turns.magnitude()), attitude.cdf).pvalue > 0.01
    assert stats.kstest(np.degrees(np.arccos(aims @ aim)), direction.cdf).pvalue > 0.01
    assert not montecarlo(scenario, 3, workers=1).errors


def test_each_of_a_list_of_axes_is_tilted():
    wheels = {"kind": "wheel", "momentum": 10, "axes": np.eye(3).tolist()}
    scenario = body(cmgs=wheels, dispersions={"mounting": {"key": "cmgs.axes", "between": ["1 deg", "1 deg"]}})
    assert np.diag(dispersed_case(scenario, 0).cmgs.axes) == approx([np.cos(np.radians(1))] * 3, abs=1e-12)


def test_a_bare_number_still_spreads_the_components():
    scenario = twins(
        5, aim={"key": "vents.left.direction", "uniform": 0.1}, q={"key": "initial.quaternion", "normal": 0.1}
    )
    scenario = scenario.set({"initial.quaternion": [0, 0, 0, 1]})
    along = [values[2] for _, values in drawn(scenario)]
    assert stats.kstest(along, stats.uniform(0.9, 0.2).cdf).pvalue > 0.01
    assert not montecarlo(scenario, 3, workers=1).errors


def test_a_case_that_holds_but_misses_a_requirement_fails_the_check(desat):
    Path("day.toml").write_text(twins(300).to_toml())  # the peak is near 170 of 300 N m s
    for margin, status in (("20 %", 0), ("60 %", 1)):
        options = ("--set", f"requirements.margin={margin}", "--runs", 4, "--workers", 1, "--check", "--json")
        outcome = desat("montecarlo", "day.toml", *options)
        odds = {flag: chance["estimate"] for flag, chance in outcome.json["probability"].items()}
        assert (outcome.status, odds["saturated"], odds["unmet"], odds["passed"]) == (status, 0, status, 1 - status)
