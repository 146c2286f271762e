"""The figures of the water-spray and detumbling papers."""

from collections.abc import Iterator

from studies.validation.check import Check


def checks() -> Iterator[Check]:
    yield from ()
