"""The `desat` command."""

import importlib.metadata
import logging
import os
import sys
from collections.abc import Sequence

from cyclopts import App, CycloptsError

from studies.cli import engineering, flying, scheduling, starting, sweeping, trading
from studies.report.display import printable
from timeline.errors import InputError, SimulationError

BAD_INPUT, INTERRUPTED = 2, 130

app = App(
    name="desat",
    help="Will this timeline saturate the gyros, what if one fails, and how should the day be rescheduled?",
    help_format="plaintext",
    version=lambda: importlib.metadata.version("desat"),
    result_action="return_value",
    suppress_keyboard_interrupt=False,
)
app.command(starting.list_builtins, name="list")
app.command(starting.init)
app.command(flying.run)
app.command(flying.compare)
app.command(sweeping.failures)
app.command(sweeping.montecarlo)
app.command(scheduling.optimize)
app.command(trading.trade)
app.command(engineering.vents)
app.command(engineering.validate)


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    notices = logging.getLogger("desat")
    notices.handlers, notices.propagate = [logging.StreamHandler(sys.stderr)], False
    notices.setLevel(logging.INFO)
    try:
        return int(app(arguments, exit_on_error=False, print_error=False) or 0)
    except (CycloptsError, InputError, SimulationError) as fault:
        hint = " See desat --help." if isinstance(fault, CycloptsError) else ""
        print(f"desat: {printable(str(fault))[:1000]}{hint}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("desat: interrupted; earlier output is unchanged.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as in `desat list | head -1`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
