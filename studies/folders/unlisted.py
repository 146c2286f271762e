"""Knows desat's files by their content, in a folder with no manifest. The first release wrote none."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import timeline
from studies.folders.commands import SUMMARY, command_of, summary_in

_SCENARIO = rb'format = 1\nname = ".*"\ndescription = ".*"\nepoch = '
_CASES = rb"scenario,fault,fault_start_s,beta_deg,saturated,"
# For each command, a pattern for each file's name and one for how that file begins.
_BEGINNINGS = {
    "run": {
        r"(chaser-)?history\.csv": rb"t_s,qx,qy,qz,qw,wx_rad_s,wy_rad_s,wz_rad_s,hx_Nms,",
        r"(chaser-)?history\.nc": rb"(?s)CDF.*t_s.*epoch.*hx_Nms",
        r"(chaser-)?events\.csv": rb"t_s,event,id,detail\n",
        r"(chaser-)?attitude\.aem": rb"CCSDS_AEM_VERS = 1.0\nCREATION_DATE = .*\nORIGINATOR = DESAT\n",
        r"scenario\.toml": _SCENARIO,
    },
    "montecarlo": {r"cases\.csv": rb"case,saturated,peak_momentum_Nms,", r"scenario\.toml": _SCENARIO},
    "compare": {r"comparison\.csv": rb"name,saturated,first_saturation_s,"},
    "failures": {r"(cases|time_sweep)\.csv": _CASES, r"headroom\.csv": rb"scenario,fault,venting_factor,"},
    "sweep": {
        r"(cases|flights)\.csv": rb".*fault,passed,held,unmet,",
        r"sizes\.csv": rb".*least,margin,propellant_kg,",
        r"(scenario|driving-case)\.toml": _SCENARIO,
    },
    "optimize": {
        r"moves\.csv": rb"event,id,share,from_s,to_s\n",
        r"timeline\.csv": rb"(\xef\xbb\xbf)?event,start,duration,amount,id[,\n]",
        r"scenario\.toml": _SCENARIO,
    },
    "trade": {
        r"trade\.csv": rb"kind,reaches_goal,time_s,",
        r"(water-spray|nano-tugs|space-(ball|winch)|foam|mass-extension|sever-and-separate)\.toml": _SCENARIO,
    },
    "vents": {r"vents\.csv": rb"vent,kind,peak_thrust_N,"},
    "validate": {r"checks\.csv": rb"source,name,published,computed,"},
}
_REPORT = {r"report\.html": rb'(?s)<!DOCTYPE html>\n.*<link rel="icon" href="data:,">'}
_BEGINNING_BYTES = 65536


def recognised(folder: Path) -> Iterator[str]:
    """The relative paths of the files that the command named by the folder's summary would have written so."""
    summary = summary_in(folder)
    if (command := command_of(summary)) is None:
        return
    yield SUMMARY
    patterns = _BEGINNINGS[command] | _REPORT
    for path in sorted(folder.iterdir()):
        beginning = next((patterns[name] for name in patterns if re.fullmatch(name, path.name)), None)
        if beginning and path.is_file() and _looks_written(path, beginning):
            yield path.name
        elif path.is_dir() and not path.is_symlink() and _is_part_of(summary, path):
            yield from (f"{path.name}/{name}" for name in recognised(path))


def _is_part_of(summary: dict[str, Any], folder: Path) -> bool:
    """Whether a subfolder holds one of the study's runs. Another command's output may have been put there too."""
    if command_of(summary) == "compare":
        return (
            bool(re.match(r"[0-9]+-", folder.name)) and isinstance(runs := summary["runs"], list) and _has(runs, folder)
        )
    return folder.name == "after" and _has([summary.get("after")], folder)


def _has(runs: list[Any], folder: Path) -> bool:
    own = summary_in(folder)
    return isinstance(own, dict) and any(
        isinstance(run, dict) and own | {"warnings": 0} == run | {"warnings": 0} for run in runs
    )


def _looks_written(path: Path, beginning: bytes) -> bool:
    with path.open("rb") as file:
        if not re.match(beginning, file.read(_BEGINNING_BYTES)):
            return False
    return path.suffix != ".toml" or not _is_edited(path)


def _is_edited(path: Path) -> bool:
    """Whether a written scenario shows a person's hand: a comment, or a value that is not in desat's own form."""
    text = path.read_text("utf-8", "replace")
    if "#" in re.sub(r'"(?:[^"\\\n]|\\.)*"', "", text):
        return True
    try:
        return not _same_form(tomllib.loads(text), tomllib.loads(timeline.load(path).to_toml()))
    except tomllib.TOMLDecodeError:
        return True
    except timeline.InputError:  # as with a kind that only its author's script registers
        return False


def _same_form(stored: Any, rewritten: Any) -> bool:
    if type(stored) is not type(rewritten):
        return False
    if isinstance(stored, dict):
        return all(_same_form(value, rewritten.get(key)) for key, value in stored.items())
    if isinstance(stored, list):
        return all(map(_same_form, stored, rewritten))
    return not isinstance(stored, str) or stored == rewritten
