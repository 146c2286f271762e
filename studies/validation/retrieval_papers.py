"""The figures of the water-spray and detumbling papers."""

from collections.abc import Iterator

from studies.validation import detumbling_paper, spray_paper
from studies.validation.check import Check


def checks() -> Iterator[Check]:
    yield from spray_paper.checks()
    yield from detumbling_paper.checks()
