"""What every study's result can do."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

from studies.files import Files, to_json
from studies.folders.commands import FORMAT as FORMAT
from studies.folders.writing import write_files
from studies.report.display import Display, Units
from studies.report.html import to_html
from studies.report.page import Page
from studies.report.terminal import show
from timeline import Result


class Study:
    """A study says what it found in `to_dict`, `page` and `data_files`; showing and writing are the same for all."""

    @property
    def held(self) -> bool:
        """False if something saturated or lost control."""
        return True

    @property
    def passed(self) -> bool:
        """False if something did not hold or missed a requirement, which is what `--check` asks."""
        return self.held

    @property
    def _checkpoint(self) -> Path | None:
        """A file of finished cases that is of no more use once the study is written."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and `summary.json` holds."""
        raise NotImplementedError

    def page(self, display: Display) -> Page:
        """What it found as text, tables and plots, for both the terminal and the report."""
        raise NotImplementedError

    def data_files(self, display: Display) -> Files:
        """Its files besides `summary.json` and `report.html`."""
        return {}

    def files(self, display: Display) -> Files:
        """Every file of its folder, by name."""
        report = to_html(self.page(display))
        return {"summary.json": to_json(self.to_dict()), **self.data_files(display), "report.html": report}

    def show(self, units: Units = "si") -> None:
        """Print the verdict and the main tables."""
        show(self.page(Display(units)))

    def write(
        self, folder: str | os.PathLike[str], units: Units = "si", *, keep: Collection[Path] = (), origin: str = ""
    ) -> Path:
        """Write every file into `folder`, in place of what desat wrote there before. Returns the report's path.

        Raises `InputError` rather than replace anyone else's file, or one in `keep`. `origin` is noted in the report.
        """
        write_files(Path(folder), self.files(Display(units)), keep, origin)
        if self._checkpoint:
            self._checkpoint.unlink(missing_ok=True)
        return Path(folder) / "report.html"


def with_gyros(result: Result) -> Result:
    """The run whose cluster is of interest: the chaser's, if only it has one."""
    return result.chaser if result.chaser and result.scenario.cmgs is None else result
