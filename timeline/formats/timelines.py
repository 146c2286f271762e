"""Reads a timeline file of any format. Its content decides which, not its suffix."""

import os
import re
from pathlib import Path

from timeline.formats.aerie.reading import is_json, read_plan
from timeline.formats.listing.names import EventNames
from timeline.formats.listing.overlay import overlaid
from timeline.formats.tables.reading import read_table
from timeline.formats.tables.sheets import is_workbook, text_sheet, workbook_sheet
from timeline.formats.text import decoded, read_bytes
from timeline.schema.data import Data

_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # comes with text that was pasted from a page


def with_timeline(scenario: Data, file: str | os.PathLike[str], skip_unknown: bool = False) -> Data:
    """`scenario` with the file's events in place of its timed ones.

    Continuous vents, devices that run to the end and failures stay, unless the file lists them.
    """
    path, names = Path(file), EventNames(scenario)
    data, label = read_bytes(path), str(path)
    if is_workbook(data):
        listing = read_table(workbook_sheet(data, label), scenario, names, skip_unknown)
    else:
        text = _CODE_FENCE.sub(
            "", decoded(data, label, [*scenario.vents, *scenario.devices, *scenario.arrays, *scenario.activities])
        )
        if is_json(text):
            listing = read_plan(text, label, scenario, names, skip_unknown)
        else:
            listing = read_table(text_sheet(text, label), scenario, names, skip_unknown)
    return overlaid(scenario, listing, names, path)
