"""Each figure that a report opens with is that of its JSON, its tables and its plots, and its advice can be pasted."""

import re
import shlex

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import studies
from studies.report.display import Display
from studies.report.page import Page, Plot, Table
from studies.validation.check import Check
from tests.acs.test_margins import cubesat
from tests.studies.test_monte_carlo import twins
from tests.support import FT_LBF, body
from timeline import load, simulate

SI = Display()
SHORT_DAY = load("skylab-worst-day", {"duration": "2 orbit"})
NUMBER = r"(-?[\d,]*\.?\d+(?:e-\d+)?)"


def read(pattern, text):
    """The numbers at each # of the pattern. Each equals whatever would round to it."""
    found = re.search(re.escape(pattern).replace(r"\#", NUMBER).replace("…", ".*?"), text)
    assert found, text
    places = [len(one.partition(".")[2]) for one in found.groups()]
    return [
        approx(float(one.replace(",", "")), abs=0.5001 / 10**n) for one, n in zip(found.groups(), places, strict=True)
    ]


def column(page, title, header):
    (table,) = (block for block in page.blocks if isinstance(block, Table) and block.title == title)
    return [row[table.headers.index(header)] for row in table.rows]


def numbers(page, title, header):
    return [float(cell.replace(",", "").rstrip("%")) for cell in column(page, title, header)]


def panels(page, title):
    (plot,) = (block for block in page.blocks if isinstance(block, Plot) and block.title == title)
    plot.draw(figure := Figure(figsize=(10, 5)))
    return figure.axes


def curve(axes, name):
    return next(line.get_ydata() for line in axes.lines if line.get_label() == name)


def bars(axes):
    return {name.get_text(): bar.get_width() for name, bar in zip(axes.get_yticklabels(), axes.patches, strict=True)}


@pytest.fixture(scope="module")
def run():
    return studies.run(SHORT_DAY)


@pytest.fixture
def paste(desat, monkeypatch):
    """Writes a study without its plots, and gives the JSON of its report's command, run in its folder."""
    monkeypatch.setattr("studies.report.html.render", lambda *_: b"")

    def pasted(study):
        (command,) = study.page(SI).commands
        report = study.write("study")
        assert "`" not in report.read_text("utf-8")
        monkeypatch.chdir(report.parent)
        return desat(*shlex.split(command)[1:], "--json").json

    return pasted


def test_a_run(run):
    page, data = run.page(SI), run.to_dict()
    when, mass, impulse, error, clear = read("at # min…with # kg (# N s)…up to # deg; # of 2 orbits is", page.verdict)
    assert [data["first_saturation_s"] / 60, data["peak_attitude_error_deg"]] == [when, error]
    assert [data["consumed_kg"]["thrusters"], data["thruster_impulse_Ns"]] == [mass, impulse]
    assert sum(numbers(page, "Orbit by orbit", "Propellant (kg)")) == mass
    assert sum(numbers(page, "Orbit by orbit", "Impulse (N s)")) == impulse
    assert column(page, "Orbit by orbit", "Saturated").count("no") == clear
    assert panels(page, "Thruster firings")[1].lines[0].get_ydata()[-1] == mass

    (peak,) = read("# N m s", dict(page.figures)["Peak momentum"])
    assert data["peak_momentum_Nms"] == peak == max(numbers(page, "Orbit by orbit", "Peak momentum (N m s)"))
    assert curve(panels(page, "Events and momentum")[1], "peak") == [peak]

    given, share = read("most to blame is waste-water: it gave # N m s, or #%", page.blame)
    (dump,) = (one for one in data["shares"] if one["source"] == "waste-water")
    assert [dump["momentum_Nms"], 100 * dump["share"]] == [given, share]
    assert bars(*panels(page, "What filled the gyros"))["waste-water"] == given


def test_the_advice_for_the_worst_day_saves_its_propellant(paste):
    run = studies.run("skylab-worst-day")
    better = paste(run)
    assert not run.held and better["held"] and better["thruster_impulse_Ns"] == 0


def test_the_advice_for_a_slow_controller_makes_it_stable(paste):
    study = studies.run(cubesat())
    assert study.result.summary.stable is False and paste(study)["stable"]


@pytest.mark.parametrize(
    ("events", "words"),
    [
        (
            [{"id": "turn", "slew": {"value": [0, 0, 1], "unit": "rad"}, "duration": 100}],
            "most to blame is turn, through",
        ),
        ([{"id": "a", "torque": [0.04, 0, 0]}, {"id": "b", "torque": [0.06, 0, 0]}], "is b: it gave 5.7 N m s, or 60%"),
        ([{"fail": "cmg2", "start": 50}], "Too few units are left for three axes, with cmg2 failed"),
        ([{"id": "kick", "torque": [5, 0, 0], "duration": 20}], "control was lost, during kick: the cause is a rate"),
    ],
)
def test_a_run_blames_what_was_made_to_be_its_trouble(events, words):
    wheels = {"kind": "wheel", "momentum": 10, "torque_limit": 1}
    assert words in studies.run(body([1e3] * 3, 120, cmgs=wheels, events=events)).page(SI).blame


def test_a_small_vent_is_not_blamed_for_a_change_of_mode():
    assert "through the vehicle's own rotation: it" in studies.run("skylab-earth-pass").page(SI).blame


def test_a_result_plots_its_momentum_in_the_units_asked_for_and_shows_in_a_notebook(run):
    import matplotlib

    figure, summary = run.result.plot("us"), run.result.summary
    assert isinstance(figure, Figure) and figure._repr_png_().startswith(b"\x89PNG")
    strip, momentum = figure.axes
    assert "waste-water" in [name.get_text() for name in strip.get_yticklabels()]
    assert curve(momentum, "peak") == approx([summary.peak_momentum_Nms / FT_LBF])
    assert matplotlib.rcParams["axes.spines.top"]  # the user's own style is left alone


def test_no_two_named_lines_differ_only_in_colour():
    (axes,) = simulate(body([1, 2, 3], initial={"rate": ["1 deg/s"] * 3})).plot().axes
    for lines in (axes.lines, axes.get_legend().get_lines()):
        assert len({str(line._unscaled_dash_pattern) for line in lines}) == 4


def test_a_comparison_counts_a_miss_as_a_failure_and_lists_what_is_assumed_once(paste):
    day = load("skylab-typical-day", {"duration": "2 orbit"})
    study = studies.compare(day, day.set({"name": "Strict", "requirements.margin": "90 %"}), SHORT_DAY)
    page, runs = study.page(SI), study.to_dict()["runs"]
    assert [sum(one["passed"] for one in runs), len(runs)] == read("# of # runs holds", page.verdict) == [1, 3]
    assert column(page, "Side by side", "Outcome") == ["holds", "misses margin", "saturates"]
    assert page.blame.startswith("The first that fails is Strict.") and page.tone == "bad"
    assert numbers(page, "Side by side", "Peak (N m s)") == [
        round(curve(axes, "peak")[0]) for axes in panels(page, "Through the day")
    ]
    assumed = zip(*(column(page, "Assumed values", header) for header in ("Key", "Why")), strict=True)
    assert sorted(assumed) == sorted(day.assumed.items() | SHORT_DAY.assumed.items()) != []
    assert paste(studies.compare(day, "skylab-worst-day"))["held"]


def test_a_note_is_given_once():
    cut_short = body(cmgs={"momentum": 100}, events=[{"id": "late", "torque": [0, 0, 1], "start": 99}])
    study = studies.compare(cut_short, cut_short.set({"name": "Other"}))
    assert study.page(SI).warnings == study.results[0].summary.warnings != []
    assert Page("", "", warnings=["a", "b", "a"]).warnings == ["a", "b"]


def test_monte_carlo(paste):
    study = studies.montecarlo(twins().set({"requirements.margin": "10 %"}), 60, seed=1, workers=1)
    page, data = study.page(SI), study.to_dict()
    for flag, words in (("saturated", "Saturates"), ("control_lost", "loses control"), ("unmet", "a requirement")):
        chance = [100 * value for value in data["probability"][flag].values()]
        assert chance == read(f"{words} in # % of cases (# to # %", page.verdict)
    first = data["influences"]["peak_momentum_Nms"][0]
    (share,) = read(f"explained by {first['input']} (#%)", page.blame)
    assert 100 * first["share"] == share == numbers(page, "What drives peak momentum", "Share")[0]
    assert bars(panels(page, "Which inputs matter")[0])[first["input"]] == share
    (greatest,) = read("greatest peak momentum, # N m s", page.advice)
    assert curve(*panels(page, "Percentile bands"), "highest").max() == greatest == paste(study)["peak_momentum_Nms"]


def test_vents():
    study = studies.vents("skylab")
    page, rows, table = study.page(SI), study.to_dict()["vents"], "One venting of each, at its peak"
    name, (torque,) = re.search(r"that of (\S+),", page.verdict)[1], read(", # N m.", page.verdict)
    assert np.linalg.norm(rows[name]["peak_torque_Nm"]) == torque == max(numbers(page, table, "Torque (N m)"))
    drawn = {axes.get_title(): axes.lines[0].get_ydata().max() for axes in panels(page, "Torque through one venting")}
    assert drawn[name] == torque
    row = rows[re.search(r"comes from (\S+):", page.blame)[1]]
    impulse, share = read(": # N m s, or #%", page.blame)
    size = np.linalg.norm(row["peak_orbit_impulse_Nms"])
    assert size == impulse == max(numbers(page, table, "Per orbit (N m s)")) and 100 * size / (6900 * FT_LBF) == share
    assert [np.linalg.norm(row["peak_torque_Nm"]) / row["peak_thrust_N"]] == read("an arm of # m", page.advice)


def test_validation():
    right, wrong = (Check(source, "Rate", 1.0, value, "rad/s", 0.1) for source, value in (("Good", 1.0), ("Bad", 2.0)))
    study = studies.Validation([right, right, wrong, Check("Good", "Fit", 1.0, 1.0, "", 0.1, calibrated=True)])
    page, own = study.page(SI), study.to_dict()["independent_counts"]
    assert read("# of # independent…Another # figure is…In all: # mismatch.", page.verdict) == [2, 3, 1, 1]
    assert numbers(page, "Verdicts", "Independent") == list(own.values()) == [2, 0, 0, 0, 1]
    assert page.blame.endswith("under: Bad (1).")


def test_a_slew(paste):
    pytest.importorskip("casadi")
    study = studies.slew(body([1e3] * 3, 600, cmgs={"momentum": 1.1}, slew={"to": [0, 0, 0.5**0.5, 0.5**0.5]}))
    page, data = study.page(SI), study.to_dict()
    seconds, peak = read("flies in # s…peaks at # N m s", page.verdict)
    assert [data["duration_s"], data["flown"]["peak_momentum_Nms"]] == [seconds, peak]
    assert numbers(page, "As flown", "Peak (N m s)")[0] == peak == paste(study)["peak_momentum_Nms"]
    assert curve(*panels(page, "Momentum against capacity"), "planned turn").max() == peak
    assert data["eigenaxis"]["saturated"] and page.blame.startswith("In the direct turn")


def test_a_rescheduling(paste):
    """Two pushes of 8 N m s saturate wheels of 10, unless the pull comes between them."""
    events = [
        {"id": "first", "torque": [0.08, 0, 0], "duration": 100},
        {"id": "second", "torque": [0.08, 0, 0], "start": 400, "duration": 100},
        {"id": "pull", "torque": [-0.08, 0, 0], "start": 800, "duration": 100, "earliest": 150, "latest": 800},
    ]
    study = studies.optimize(body([1e4] * 3, 1000, cmgs={"kind": "wheel", "momentum": 10}, events=events))
    page, data = study.page(SI), study.to_dict()
    moved, peak = read("# event moved. Holds…peaks at # of", page.verdict)
    assert len(data["moves"]) == moved == len(column(page, "Moves", "Event"))
    assert data["after"]["peak_momentum_Nms"] == peak == numbers(page, "Before and after", "Peak (N m s)")[1]
    assert curve(panels(page, "Rescheduled")[1], "peak")[0] == peak == paste(study)["peak_momentum_Nms"]
    assert [data["before"]["shares"][0]["momentum_Nms"]] == read("to blame is first: it gave # N m s", page.blame)
