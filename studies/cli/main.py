"""The `desat` command."""

import contextvars
import importlib.metadata
import logging
import sys
import traceback
from collections.abc import Sequence

from cyclopts import App, CycloptsError

from studies.cli import (
    candidates,
    compare,
    failures,
    init,
    list_builtins,
    montecarlo,
    optimize,
    plan,
    run,
    slew,
    sweep,
    trade,
    validate,
    vents,
)
from studies.cli.collecting import skip_collecting_at_exit
from studies.cli.naming import COMMAND, Command
from studies.cli.streams import escape_what_cannot_be_encoded, printing
from studies.report.display import printable
from timeline import InputError, SimulationError, WorkersLost

# 0 and 1 are the verdicts of --check, so no failure may end in either.
BAD_INPUT, WORKERS_LOST, CRASHED, INTERRUPTED = 2, 3, 4, 130

app = App(
    name="desat",
    help="Will this timeline saturate the gyros, what if one fails, and how should the day be rescheduled?",
    help_format="plaintext",
    version=lambda: importlib.metadata.version("desat"),
    result_action="return_value",
    suppress_keyboard_interrupt=False,
)
app.command(list_builtins.list_builtins, name="list")
_FLYING = (run, compare, failures, sweep, montecarlo, optimize, plan, slew, trade, candidates)
for module in (init, *_FLYING, vents, validate):
    app.command(getattr(module, module.__name__.rpartition(".")[2]))  # the function of the module's own name


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    notices = logging.getLogger("desat")
    notices.handlers, notices.propagate = [logging.StreamHandler(sys.stderr)], False
    notices.setLevel(logging.INFO)
    escape_what_cannot_be_encoded()
    if arguments is None:  # the process is the command's own
        skip_collecting_at_exit()
    try:
        return contextvars.copy_context().run(_carry_out, arguments)
    except WorkersLost as fault:
        return _fail(WORKERS_LOST, f"{fault}. A study with an output folder resumes when the command is repeated.")
    except (CycloptsError, InputError, SimulationError) as fault:
        hint = " See desat --help." if isinstance(fault, CycloptsError) else ""
        return _fail(BAD_INPUT, f"{str(fault)[:1000]}{hint}")
    except KeyboardInterrupt:
        return _fail(INTERRUPTED, "interrupted; earlier output is unchanged.")
    except MemoryError:
        return _fail(CRASHED, "ran out of memory; a longer `sample`, or fewer --workers, needs less.")
    except Exception:
        with printing("stderr"):
            traceback.print_exc()
        return _fail(CRASHED, "stopped on the unexpected error above, so there is no verdict.")


def _carry_out(arguments: Sequence[str] | None) -> int:
    command, bound, _ = app.parse_args(arguments, exit_on_error=False, print_error=False)
    COMMAND.set(Command.of(command.__name__, bound))
    return int(command(*bound.args, **bound.kwargs) or 0)


def _fail(status: int, message: str) -> int:
    with printing("stderr"):
        print(f"desat: {printable(message)}", file=sys.stderr)
    return status
