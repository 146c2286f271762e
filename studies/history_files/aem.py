"""A run's attitude as a CCSDS Attitude Ephemeris Message, version 1.0, in KVN."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from acs.jit.records import Array
from studies.history_files.table import pieces_of
from timeline import Result

# A reader takes the shorter way from row to row, which past 180 deg is the wrong way, and is rough well before that.
MOST_TURN_DEG, ADVISED_TURN_DEG = 90.0, 30.0


def sampling_warning(result: Result) -> str | None:
    """Says so if the rows are too far apart for a reader to interpolate between them."""
    times = result.columns["t_s"].values
    rates = np.degrees(np.sqrt(sum(result.columns[f"w{axis}_rad_s"].values ** 2 for axis in "xyz")))
    turn = (np.maximum(rates[1:], rates[:-1]) * np.diff(times)).max(initial=0.0)
    if turn <= MOST_TURN_DEG:
        return None
    return (
        f"turns up to {turn:,.0f} deg between rows, too far to interpolate. "
        f'Add --set "sample={ADVISED_TURN_DEG / rates.max():.2g} s" for rows that are close enough.'
    )


def attitude_ephemeris(result: Result) -> Iterator[str]:
    """The standard's A2B quaternion turns frame A's axes onto frame B's, which is what the history's does."""
    times, epoch, name = result.columns["t_s"].values, result.scenario.epoch, _kvn_text(result.scenario.name)
    unit = "us" if np.diff(np.rint(times * 1e6)).all() else "ns"  # so that no two rows share a time
    first, last = _stamps(epoch, times[[0, -1]], unit)
    warning = sampling_warning(result)
    header = [
        "CCSDS_AEM_VERS = 1.0",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = DESAT",
        "",
        "META_START",
        *([f"COMMENT The vehicle {warning}"] if warning else []),
        f"OBJECT_NAME = {name}",
        "OBJECT_ID = UNKNOWN",
        "CENTER_NAME = EARTH",
        "REF_FRAME_A = EME2000",
        "REF_FRAME_B = SC_BODY_1",
        "ATTITUDE_DIR = A2B",
        "TIME_SYSTEM = UTC",
        f"START_TIME = {first}",
        f"STOP_TIME = {last}",
        "ATTITUDE_TYPE = QUATERNION",
        "QUATERNION_TYPE = LAST",
        "META_STOP",
        "",
        "DATA_START",
    ]
    yield "\n".join([*header, ""])
    for piece in pieces_of([times, *(result.columns[f"q{axis}"].values for axis in "xyzw")]):
        rows = zip(_stamps(epoch, piece[:, 0], unit), piece[:, 1:].tolist(), strict=True)
        yield "".join(f"{stamp} {x:.15f} {y:.15f} {z:.15f} {w:.15f}\n" for stamp, (x, y, z, w) in rows)
    yield "DATA_STOP\n"


def _stamps(epoch: datetime, seconds: Array, unit: str) -> list[str]:
    """Leap seconds are not counted."""
    counts = np.rint(seconds * {"us": 1e6, "ns": 1e9}[unit]).astype(f"timedelta64[{unit}]")
    return np.datetime_as_string(np.datetime64(epoch.replace(tzinfo=None), "us") + counts).tolist()


def _kvn_text(name: str) -> str:
    """Printable ASCII on one line, without the = and the brackets that KVN gives a meaning."""
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    return re.sub(r"[^A-Za-z0-9 ,.()_-]+", "_", letters)[:100].strip(" _") or "UNKNOWN"
