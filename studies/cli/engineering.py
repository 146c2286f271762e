"""The commands that check vents and published figures."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., int], ...] = ()
