"""The papers' own tables, for reference."""

import functools
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from disturbances.retrieval import DEVICES
from disturbances.retrieval.despinner import Despinner
from studies.report.page import Table

TITLES = {spec.model_fields["kind"].default: spec.title for spec in DEVICES if issubclass(spec, Despinner)}


@functools.cache
def published() -> dict[str, Any]:
    return tomllib.loads((files("studies.retrieval") / "papers.toml").read_text("utf-8"))


def reference_tables() -> Iterator[Table]:
    concepts = {TITLES[kind]: concept for kind, concept in published()["concepts"].items()}
    rows = [(name, *map(str, concept["scores"]), _total(concept)) for name, concept in concepts.items()]
    caption = (
        "McKnight and others' judgement from 1 to 10, where 10 is best; the first three say how well each suits that "
        "stage. Added up correctly, the space ball leads. They did not score the water spray."
    )
    yield Table("The paper's scores", ("Concept", *published()["criteria"], "Total"), rows, caption)
    rows = [(name, concept["for"], concept["against"], concept["hurdle"]) for name, concept in concepts.items()]
    yield Table("The paper's pros and cons", ("Concept", "For", "Against", "Main hurdle"), rows)
    rows = [(name, grapple["for"], grapple["against"]) for name, grapple in published()["grapples"].items()]
    yield Table("Ways to take hold", ("Grapple", "For", "Against"), rows, "From the same paper; none is simulated.")


def _total(concept: dict[str, Any]) -> str:
    total, printed = sum(concept["scores"]), concept["printed_total"]
    return f"{total}" if total == printed else f"{total} (printed {printed})"
