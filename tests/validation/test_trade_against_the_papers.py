"""`desat trade` and the papers' figures."""

import math
from typing import Literal

import pytest
from pytest import approx

from disturbances import DEVICE_KINDS, Device
from disturbances.retrieval.spreading import MassExtension
from studies.report.display import Display
from studies.retrieval.fitting import Cylinder, Fitting
from studies.retrieval.sensitivity import varied
from studies.retrieval.spray_plots import candidates_water, scaled_despin
from studies.retrieval.trade import trade
from studies.validation.retrieval_papers import checks
from tests.support import body
from timeline import load, simulate
from timeline.schema.laws import job_of


def test_every_table_with_a_computed_number_is_checked_and_none_mismatches():
    found = list(checks())
    assert [check.name for check in found if check.verdict == "mismatch"] == []
    sources = {check.source.partition(", ")[2] for check in found}
    assert sources >= {*(f"Table {number}" for number in (*range(1, 8), "II", "V")), "Tables IV and VI"}
    assert all(check.note for check in found if check.verdict != "match")


def test_sl8_trade_sets_all_seven_side_by_side(desat, tmp_path):
    concepts = {one["kind"]: one for one in desat("trade", "sl8", "--json", "--out", "t").json["concepts"]}
    assert [kind for kind, one in concepts.items() if not one["reaches_goal"]] == ["foam"]
    assert len(concepts) == 7
    assert concepts["water-spray"]["mass_kg"] == approx(6524 / (0.72 + 3) * math.log(10) / 0.5, rel=0.01)
    assert concepts["nano-tugs"]["paper"]["time_s"] == approx(0.9 * 325_329, rel=1e-4)
    assert concepts["space-winch"]["paper"]["time_s"] == approx(0.9 * 16_276 * 6 * 6524 / 7464, rel=1e-4)
    assert math.degrees(concepts["mass-extension"]["final_rate_rad_s"]) == approx(0.1175, rel=0.01)
    report = (tmp_path / "t/report.html").read_text()
    assert all(words in report for words in ("Harpoon", "55 (printed 50)", "Sensitivity: foam"))
    again = desat("run", "t/foam.toml", "--json").json
    assert again["final_rate_rad_s"] == concepts["foam"]["final_rate_rad_s"]


def test_a_bare_target_in_free_space_gets_a_shape_a_goal_and_the_papers_field():
    radius, height = 1.0, 3.0
    moments = [100 * (radius**2 / 4 + height**2 / 12)] * 2 + [100 * radius**2 / 2]
    target = body(moments, initial={"rate": ["2 deg/s", "0 deg/s", "0 deg/s"], "quaternion": [0.5, 0.5, 0.5, 0.5]})
    shape = Cylinder.from_inertia(job_of(target))
    assert (shape.radius, shape.height, abs(shape.axis[2])) == approx((radius, height, 1))
    study = trade(target)
    ball = study.concepts[1].summary
    assert len(study.notes) == 2
    assert ball.simulated.time_s == approx(ball.paper.time_s / 0.9003, rel=0.05)


def test_a_targets_own_device_takes_the_place_of_the_papers():
    scenarios = Fitting(load("oso5-chaser", {"devices.spray.accumulation": 0.25})).scenarios()
    assert next(scenarios).devices["spray"].accumulation == 0.25


@pytest.mark.parametrize("name", ["sl3", "sl16", "envisat", "oso5", "oso8", "explorer44"])
def test_every_concept_fits_each_built_in_target(name):
    fitting = Fitting(load(name))
    assert (len(list(fitting.scenarios())), fitting.notes) == (7, [])


def test_a_target_at_rest_is_refused(desat):
    outcome = desat("trade", "skylab")
    assert outcome.status == 2
    assert "initial.rate" in outcome.err


def test_sensitivity_follows_the_papers_powers():
    scenario = load("sl8-space-ball")
    ball, job = scenario.devices["ball"], job_of(scenario)
    times = {key: varied(ball, job, key, 2)[1].figures.time_s for key in ("rate", "diameter", "current", "field")}
    base = 0.9 * 49_166.38 * 100 / (26 * 3.85)
    assert times == approx({"rate": 2 * base, "diameter": base / 4, "current": base / 2, "field": base / 2})


def test_only_oso8_outgrows_the_papers_tanks():
    assert [name for name, (water, _) in candidates_water().items() if water > 1000] == ["OSO-8"]
    assert scaled_despin(291, 0.5) == approx((688.3, 688.3), rel=1e-4)
    assert scaled_despin(8 * 291, 0.25) == approx((16 * 688.3, 4 * 688.3), rel=1e-4)


def test_severed_halves_part_along_the_stage_and_leave_its_spin():
    """Nothing turns a symmetric body's spin about its own axis, and the halves add no inertia about it."""
    keys = {"initial": {"rate": ["2 deg/s", "1.5 deg/s", "4 deg/s"]}, "retrieval": {"radius": 1.5, "height": 10}}
    fitting = Fitting(body((2800, 2800, 600), **keys))
    summary = simulate(next(one for one in fitting.scenarios() if "strut" in one.devices)).summary
    strut = summary.retrieval.devices["strut"]
    expected = math.hypot(4, 2.5 * 2800 / (2800 + strut.details["added_inertia_kgm2"]))
    assert math.degrees(summary.final_rate_rad_s) == approx(expected)
    assert math.degrees(strut.corrected_rate_rad_s) == approx(expected)


class Kite(MassExtension):
    kind: Literal["kite"] = "kite"


class Bolas(MassExtension):
    kind: Literal["bolas"] = "bolas"
    tip_mass: float = 5.0
    length: float = 10.0


class Paint(Device):
    kind: Literal["paint"] = "paint"

    def law(self, host):
        return Bolas().law(host)


def test_a_users_kind_takes_part_or_is_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr(DEVICE_KINDS, "_specs", {"kite": Kite, "bolas": Bolas, "paint": Paint})
    shape = {"radius": 1, "height": 3}
    target = body((1000, 1000, 300), initial={"rate": ["2 deg/s", "0 deg/s", "0 deg/s"]}, retrieval=shape)
    study = trade(target.set({"devices.coat.kind": "paint"}))
    assert [concept.device.title for concept in study.concepts] == ["Bolas"]
    assert math.degrees(study.concepts[0].summary.simulated.final_rate_rad_s) == approx(2 * 1000 / (1000 + 10 * 10**2))
    assert [note.partition(",")[0] for note in study.notes[1:]] == ["Left out: kite", 'Left out: the device "coat"']
    assert "Left out: kite" in str(study.page(Display()).warnings)

    own = trade(target.set({"devices.tail": {"kind": "kite", "tip_mass": 15, "length": 10}}))
    assert math.degrees(own.concepts[0].summary.simulated.final_rate_rad_s) == approx(0.5)
