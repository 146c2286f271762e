"""The water that the real heat needs, what is feasible, and the reports that say so."""

import csv
import functools
import io
import math
import re
import shlex

import pytest
from matplotlib.figure import Figure
from pytest import approx

import studies
from studies.report.display import Display, elapsed
from studies.report.page import Plot, Table
from tests.disturbances.derelicts import derelict
from timeline import build, load, simulate

REAL = "water_with_real_heat_kg"
SPRAY = {"kind": "water-spray", "flow": 1, "accumulation": 0.5, "radius": 0.56, "height": 0.97}
OSO5 = [18.13, 18.13, 27.59]
CUBESAT = """format = 1
duration = "1 h"
vehicle = { mass = "24 kg", inertia = [0.35, 0.35, 0.2] }
initial = { rate = { value = [0.2, 0, 0], unit = "deg/s" } }
"""
OWN_SPRAY = 'devices."a.jet" = { kind = "water-spray", flow = 0.1, accumulation = 0.5, radius = 0.13, height = 0.35 }\n'


@functools.cache
def sl8():
    return studies.trade("sl8")


def table(page, title):
    (found,) = [block for block in page.blocks if isinstance(block, Table) and block.title.startswith(title)]
    return {row[0]: dict(zip(found.headers, row, strict=True)) for row in found.rows}


def water_lines(page):
    (plot,) = [block for block in page.blocks if isinstance(block, Plot) and block.title.startswith("Water against")]
    plot.draw(figure := Figure())
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


def pieces_of_advice(text):
    return [shlex.split(found) for found in re.findall(r"""(?:--[\w-]+ (?:"[^"]*"|'[^']*') ?)+""", text)]


def kg(mass):
    return f"{mass:,.0f} kg"


def tube_that_slows(moment, ratio, bare, growth):
    """The water whose half, left on as a tube that adds m (bare + growth m / 2), multiplies the inertia by `ratio`."""
    return 2 * (math.sqrt(bare**2 + 2 * growth * moment * (ratio - 1)) - bare) / growth


def test_oso5_needs_a_tube_of_ice_or_else_weeks_and_its_report_agrees_with_itself():
    study = studies.run("oso5-water-spray")
    page, spray = study.page(Display()), study.to_dict()["retrieval"]["devices"]["spray"]
    real, paper = spray["details"][REAL], spray["paper"]["mass_kg"]
    assert real == approx(tube_that_slows(27.59, 50, 0.56**2, 1 / (917 * math.pi * 0.97)), rel=2e-3)
    assert (real, paper, spray["simulated"]["mass_kg"]) == approx((4010, 688.3, 688.3), rel=2e-3)
    assert page.tone == "neutral"
    assert f"with {kg(paper)} of water" in page.verdict
    assert f"takes {kg(real)} of water, against the paper's {kg(paper)}" in page.verdict
    fast, heated, slow = table(page, "Water needed").values()
    assert (fast["Water"], heated["Water"], slow["Water"]) == (kg(paper), kg(real), kg(paper))
    assert dict(page.figures)["Water with the real heat"] == kg(real)
    assert slow["Time"] in page.blame and 21 < float(slow["Time"].removesuffix(" days")) < 31
    lines = water_lines(page)
    assert lines[f"at 1 kg/s: {kg(real)}"][0] == approx([real, real])
    assert lines[f"the paper's: {kg(paper)}"][0] == approx([paper, paper])
    curve = lines["with the real heat"]
    assert min(abs(curve - real).max(axis=1)) < 1e-6 and curve[:, 1].min() == approx(paper)
    assert " ".join([page.verdict, page.blame, page.advice, *page.warnings]).count("1,415.0 kW") == 1


def test_a_chaser_that_saturates_is_blamed_on_its_nozzle():
    page = studies.run(load("oso5-chaser", {"duration": "15 min"}).fail("cmg1")).page(Display())
    assert page.tone == "bad" and page.blame.startswith('What most fills the chaser\'s cluster is "nozzle"')


def test_a_spray_is_green_only_while_its_heat_is_there():
    """Sunlight on a quarter of its side is 580 W, of which the ice radiates about 230 W: 0.25 g/s with half lost."""
    for flow, tone in ((2e-4, "good"), (3e-4, "neutral")):
        scenario = derelict(SPRAY | {"flow": flow}, OSO5, (0, 0, 0.01), "1 day", 291, stop_rate="0.0099 rad/s")
        assert studies.run(scenario).page(Display()).tone == tone


@pytest.mark.parametrize(
    ("keys", "rate", "tolerance"),
    [
        ({}, (0.1, 0.05, 0.2), 0.005),
        ({"speed": 0.1, "aim": [0, 0.2, 0]}, (0, 0, 0.2), 0.02),
        ({"speed": 0.02, "aim": [0, 0, 0.2]}, (0, 0, 0.2), 0.02),
        ({"flow": 0.002, "methanol": 0.05, "axis": [0, 0, -1]}, (0, 0, 0.01), 0.1),  # the Sun is not at its mean
    ],
)
def test_the_estimate_is_what_a_radiative_flight_sprays(keys, rate, tolerance):
    goal = f"{0.2 * math.hypot(*rate)} rad/s"
    matched = derelict(SPRAY | keys, OSO5, rate, "20 day", 291, stop_rate=goal, sample="1 h")
    flown = simulate(matched.set({"devices.d.sublimation": "radiative"})).summary
    assert flown.stopped and flown.retrieval.devices["d"].details[REAL] == flown.consumed_kg["d"]
    assert matched.devices["d"].real_water(matched.despin_job) == approx(flown.consumed_kg["d"], rel=tolerance)


def test_a_spray_that_had_help_still_gives_what_it_would_need_alone():
    booms = {"kind": "mass-extension", "tip_mass": 20, "length": 3}
    scenario = load("oso5-water-spray", {"devices.spray.sublimation": "radiative", "devices.booms": booms})
    spray = simulate(scenario.add_event(device="booms")).summary.retrieval.devices["spray"]
    assert spray.simulated.mass_kg < 3900 and spray.details[REAL] == approx(4010, rel=2e-3)


def test_the_trade_ranks_what_is_feasible_and_its_report_agrees_with_itself():
    found, page = sl8().to_dict(), sl8().page(Display())
    concepts, rows = {one["kind"]: one for one in found["concepts"]}, table(page, "Side by side")
    spray, ball, tugs = concepts["water-spray"], concepts["space-ball"], concepts["nano-tugs"]
    assert (spray["details"][REAL], spray["mass_kg"]) == approx((29_700, 8040), rel=3e-3)
    assert [kind for kind, one in concepts.items() if not one["feasible"]] == ["water-spray", "foam"]
    assert all(one["why_not"] is None if one["feasible"] else one["why_not"] in page.blame for one in found["concepts"])
    assert all(word in spray["why_not"] for word in ("heat", "tanks", kg(spray["details"][REAL]), "8,076 kg"))
    assert [row["Feasible"] for row in rows.values()] == ["yes"] * 5 + ["no", "no", "-"]
    assert page.verdict.startswith("5 of 7") and page.tone == "neutral"

    assert (found["recommended"], next(iter(rows))) == ("space-ball", "Space ball")
    assert f"space ball, in {elapsed(ball['time_s'])}, with 100 kg" in page.verdict
    assert (rows["Space ball"]["Time"], rows["Space ball"]["To launch"]) == (elapsed(ball["time_s"]), "100 kg")
    assert "sever and separate (120 s) and mass extension (120 s), but leaves the momentum" in page.verdict
    assert f"nano-tugs, at {rows['Nano-tugs']['To launch']}" in page.verdict
    each = 10 - 5.42 - 0.029 + tugs["details"]["tug_battery_Wh"] / 150 + tugs["details"]["tug_xenon_kg"]
    assert tugs["launch_mass_kg"] == approx(12 * each, rel=1e-3)
    assert spray["launch_mass_kg"] > 29_700 and rows["Water spray"]["To launch"].endswith("(assumed)")

    assert table(page, "Water needed")["With the real heat"]["Water"] == kg(spray["details"][REAL])
    assert water_lines(page)[f"at 1 kg/s: {kg(spray['details'][REAL])}"][0, 1] == spray["details"][REAL]
    written = next(csv.DictReader(io.StringIO(sl8().data_files(Display())["trade.csv"])))
    assert (written["why_not"], float(written[REAL])) == (spray["why_not"], approx(spray["details"][REAL]))


def test_tonnes_of_water_are_not_recommended_even_with_tanks_to_hold_them(desat):
    (advice,) = pieces_of_advice(sl8().page(Display()).advice)
    assert "devices.spray.sublimation=radiative" in advice
    found = desat("trade", "sl8", *advice, "--json").json
    spray, ball = found["concepts"][:2]
    assert spray["feasible"] and spray["mass_kg"] == approx(29_700, rel=3e-3) and spray["time_s"] < ball["time_s"]
    assert found["recommended"] == "space-ball"


def test_power_battery_and_xenon_are_held_to_the_papers_until_the_advice_is_taken():
    target = build(
        duration=60,
        vehicle={"mass": 1400, "inertia": [6524, 6524, 1848]},
        initial={"rate": ["3 deg/s", "0 deg/s", "0 deg/s"]},
        stop_rate="2.8 deg/s",
        environment={"magnetic_field": [0, 2.3e-5, 0]},
    )
    tuning = {"devices.ball.current": "20 A", "devices.tugs.power": "900 W", "devices.tugs.specific_impulse": "8 s"}
    short = {one.name: one for one in studies.trade(target, tuning=tuning).concepts if one.remedy}
    assert "520 W" in short["ball"].why_not
    assert "813 W h" in short["tugs"].why_not and "0.029 kg" in short["tugs"].why_not
    remedies = {key: value for one in short.values() for key, value in one.remedy.items()}
    assert all(one.feasible for one in studies.trade(target, tuning=tuning | remedies).concepts if one.name in short)


def test_a_misspelt_device_is_refused_with_the_fitted_ones_name(desat):
    outcome = desat("trade", "sl8", "--set", "devices.spary.flow=2")
    assert outcome.status == 2 and 'Did you mean "spray"' in outcome.err


@pytest.mark.parametrize(
    ("keys", "event", "pieces"),
    [
        ([], "", 2),
        (["--set", 'devices."a.jet".tank=5 kg'], "", 2),
        (["--set", 'devices."a.jet".sublimation=none'], 'duration = "1 min"', 1),
    ],
)
def test_each_piece_of_a_runs_advice_reaches_the_goal_with_the_real_heat(desat, tmp_path, keys, event, pieces):
    text = f'{CUBESAT}stop_rate = "0.1 deg/s"\n{OWN_SPRAY}[[events]]\ndevice = "a.jet"\nstart = "1 min"\n{event}'
    (tmp_path / "cube.toml").write_text(text)
    settings = dict(key.split("=") for key in keys[1:])
    advice = pieces_of_advice(studies.run(load(tmp_path / "cube.toml", settings)).page(Display()).advice)
    assert len(advice) == pieces
    for options in advice:
        found = desat("run", "cube.toml", *keys, *options, "--json").json
        assert found["retrieval"]["goal_reached_s"] and found["warnings"] == []


@pytest.mark.parametrize(
    "device",
    [
        SPRAY | {"methanol": 0.1},
        {"kind": "space-ball", "diameter": 1, "current": 1, "period": 20},
        {"kind": "nano-tugs", "count": 1, "alignment": 0.9, "radius": 1, "height": 3, "thrust": 1e-3}
        | {"specific_impulse": 800, "power": 9},
    ],
)
def test_each_warnings_advice_removes_it(desat, tmp_path, device):
    scenario = derelict(device, OSO5, (math.radians(3), 0, 0), 10, environment={"magnetic_field": [0, 2e-5, 0]})
    (tmp_path / "own.toml").write_text(scenario.to_toml())
    warnings = desat("run", "own.toml", "--json").json["warnings"]
    assert warnings
    for warning in warnings:
        (options,) = pieces_of_advice(warning)
        assert desat("run", "own.toml", *options, "--json").json["warnings"] == []


def test_a_trade_says_each_note_once_and_its_guess_of_the_shape_can_be_pasted(desat, tmp_path):
    (tmp_path / "cube.toml").write_text(CUBESAT.replace("[0.2, 0, 0]", "[10, 10, 10]") + 'stop_rate = "15 deg/s"')
    study = studies.trade(tmp_path / "cube.toml")
    notes = study.page(Display()).warnings
    assert sum("about the device's own axis" in str(one.result.summary.warnings) for one in study.concepts) > 1
    assert sum("about the device's own axis" in note for note in notes) == 1
    (shape,) = pieces_of_advice(notes[0])
    assert "cylinder" not in str(desat("trade", "cube.toml", *shape, "--json").json["warnings"])


def test_candidates_give_both_waters_and_their_report_agrees_with_itself(desat):
    study = studies.candidates()
    found, page = study.to_dict(), study.page(Display())
    waters = {one["name"]: (one["details"][REAL], one["water_kg"]) for one in found["candidates"] if one["water_kg"]}
    assert waters["OSO 5"] == approx((4010, 688.3), rel=2e-3)
    (least, least_paper), (most, most_paper) = min(waters.values()), max(waters.values())
    assert f"{len(waters)} with a known spin takes {kg(least)} to {kg(most)} of water" in page.verdict
    assert f"the paper's {kg(least_paper)} to {kg(most_paper)}" in page.verdict
    assert "enough for 0 of 9; by the paper they would be for 8" in page.verdict
    assert f"{found['rejected_for']['inclination']} fail" in page.blame
    rows = table(page, "Satellites that pass")
    for name, (real, paper) in waters.items():
        cells = [rows[name][header] for header in ("With real heat (kg)", "Paper's water (kg)", "Fits tanks")]
        assert cells == [f"{real:,.0f}", f"{paper:,.0f}", "no"]
    assert water_lines(page)["at 1 kg/s"][[0, -1], 1] == approx([least, most])

    (eased,), (assumed,) = pieces_of_advice(page.advice), pieces_of_advice(" ".join(page.warnings))
    gained = int(re.search(r"(\d+) more", page.advice)[1])
    counts = desat("candidates", *eased, *assumed, "--json").json["counts"]
    assert counts["rejected"] == found["counts"]["rejected"] - gained


def test_a_catalogues_own_inertia_and_size_shape_the_ice(tmp_path):
    headings = "name,altitude (km),inclination (deg),mass,diameter,length,spin (rpm),inertia\n"
    (tmp_path / "list.csv").write_text(headings + "Drum,600,50,900,2,3,10,500\nStill,600,50,900,2,3,0.5,500")
    drum, still = studies.candidates(tmp_path / "list.csv", capture_rate="1 rpm").to_dict()["candidates"]
    assert drum["details"][REAL] == approx(tube_that_slows(500, 10, 1.0, 1 / (917 * math.pi * 3)), rel=5e-3)
    assert still["details"][REAL] == 0
