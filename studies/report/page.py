"""What a study has to say, independent of where it is shown. Every string is plain text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tone = Literal["good", "bad", "neutral"]


@dataclass(frozen=True)
class Text:
    text: str
    in_terminal: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    flagged: Sequence[bool] = ()  # rows that show trouble
    in_terminal: bool = False
    folded: bool = False  # in HTML, closed until clicked
    links: Sequence[str] = ()  # in HTML, a relative address for each row's first cell


@dataclass(frozen=True)
class Plot:
    title: str
    draw: Callable[["Figure"], None]  # called only when a report is written
    caption: str = ""
    height: float = 3.0  # inches, at a width of ten


Block = Text | Table | Plot


@dataclass(frozen=True)
class Page:
    title: str
    verdict: str  # what happened
    tone: Tone = "neutral"
    figures: Sequence[tuple[str, str]] = ()  # headline labels and values
    warnings: Sequence[str] = ()
    blocks: Sequence[Block] = field(default_factory=list)
    blame: str = ""  # in sentences, what brought the verdict about
    advice: str = ""  # and what to try
    commands: Sequence[str] = ()  # that do so, when pasted into a shell in the report's folder

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", list(dict.fromkeys(self.warnings)))  # two parts may give the same note


def is_numeric(table: Table, column: int) -> bool:
    """Whether a column should be aligned on the right."""
    cells = [row[column].lstrip("+-") for row in table.rows if row[column] not in ("", "-")]
    return bool(cells) and all(cell[:1].isdigit() and len(cell) < 24 for cell in cells)
