"""The command that reschedules a day."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., int], ...] = ()
