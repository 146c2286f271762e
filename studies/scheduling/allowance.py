"""The solver's time limit, shared among its solves."""

import contextlib
import time
from collections.abc import Iterator

LONGEST_SHARE = 1 / 3  # of the time limit for any one solve, so that a hard one leaves time for the rest


class Allowance:
    """The time that the solver has left. Flights do not use it up."""

    def __init__(self, seconds: float) -> None:
        self.left, self._longest = seconds, seconds * LONGEST_SHARE
        self.ran_out = False

    @contextlib.contextmanager
    def spending(self) -> Iterator[float]:
        """Gives the limit for one solve, and counts the time that it takes."""
        began = time.monotonic()
        yield max(min(self.left, self._longest), 0.0)
        self.left -= time.monotonic() - began
        self.ran_out |= self.left <= 0
