"""The command that compares ways to despin a derelict."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., int], ...] = ()
