"""A run's attitude as a CCSDS Attitude Ephemeris Message, version 1.0, in KVN."""

import re
from datetime import UTC, datetime

import numpy as np

from timeline.result import Result


def attitude_ephemeris(result: Result) -> str:
    columns, epoch = result.columns, np.datetime64(result.scenario.epoch.replace(tzinfo=None), "us")
    stamps = np.datetime_as_string(epoch + np.rint(columns["t_s"].values * 1e6).astype("timedelta64[us]"))
    name = re.sub(r"[^A-Za-z0-9 ,.()_-]+", "_", result.scenario.name)[:100].strip() or "UNKNOWN"
    header = [
        "CCSDS_AEM_VERS = 1.0",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = DESAT",
        "",
        "META_START",
        f"OBJECT_NAME = {name}",
        "OBJECT_ID = UNKNOWN",
        "CENTER_NAME = EARTH",
        "REF_FRAME_A = EME2000",
        "REF_FRAME_B = SC_BODY_1",
        "ATTITUDE_DIR = A2B",
        "TIME_SYSTEM = UTC",
        f"START_TIME = {stamps[0]}",
        f"STOP_TIME = {stamps[-1]}",
        "ATTITUDE_TYPE = QUATERNION",
        "QUATERNION_TYPE = LAST",
        "META_STOP",
        "",
        "DATA_START",
    ]
    quaternions = np.column_stack([columns[f"q{axis}"].values for axis in "xyzw"]).tolist()
    rows = [
        f"{stamp} {x:.15f} {y:.15f} {z:.15f} {w:.15f}" for stamp, (x, y, z, w) in zip(stamps, quaternions, strict=True)
    ]
    return "\n".join([*header, *rows, "DATA_STOP", ""])
