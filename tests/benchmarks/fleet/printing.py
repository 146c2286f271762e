"""How the judge prints its tables, and the cases that it names."""

from collections.abc import Iterable, Sequence


def show_table(title: str, headings: Sequence[str], rows: Iterable[Sequence]) -> None:
    lines = [headings, *([_cell(value) for value in row] for row in rows)]
    first, *others = (max(map(len, column)) for column in zip(*lines, strict=True))
    print(f"\n{title}")
    for label, *cells in lines:
        print(f"  {label:{first}}" + "".join(cell.rjust(width + 2) for cell, width in zip(cells, others, strict=True)))


def show_cases(title: str, cases: Sequence) -> None:
    print(f"\n{title}: {len(cases) or 'none'}", *(f"  {case}" for case in cases), sep="\n", flush=True)


def percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else float("nan")


def _cell(value) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
