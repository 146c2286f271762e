"""One published figure beside the product's."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["match", "calibrated", "erratum", "mismatch"]


@dataclass(frozen=True)
class Check:
    source: str  # the paper, and the table or section
    name: str
    published: float
    computed: float
    unit: str
    tolerance: float  # absolute, in `unit`: from the printed precision and the inputs' precision
    calibrated: bool = False  # an input was fitted to this figure, so agreement proves nothing
    corrected: float | None = None  # for a misprint: the right value, worked out independently of the product
    note: str = ""

    @property
    def verdict(self) -> Verdict:
        """An erratum too is a mismatch, unless the product gives the corrected value and not the printed one."""
        agrees = abs(self.computed - self.published) <= self.tolerance
        if self.corrected is not None:
            return "erratum" if abs(self.computed - self.corrected) <= self.tolerance and not agrees else "mismatch"
        return "mismatch" if not agrees else "calibrated" if self.calibrated else "match"
