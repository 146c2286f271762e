"""The commands that help a user get started."""

from pathlib import Path

from studies.cli.options import Switch
from studies.files import to_json
from timeline.catalogue import builtins, write_builtin


def list_builtins(*, json: Switch = False) -> int:
    """List the built-in scenarios.

    Parameters
    ----------
    json
        Print one JSON object and nothing else.
    """
    scenarios = builtins()
    if json:
        print(to_json({"scenarios": scenarios}), end="")
    else:
        width = max(map(len, scenarios))
        print("\n".join(f"{name:{width}}  {description}" for name, description in scenarios.items()))
    return 0


def init(name: str, file: Path | None = None, /) -> int:
    """Write a built-in scenario out as a commented file to edit.

    Parameters
    ----------
    name
        One of the names that `desat list` shows.
    file
        Where to write it. The default is NAME.toml. An existing file is never replaced.
    """
    written = write_builtin(name, file)
    print(f"Wrote {written}. Edit it, then: desat run {written}")
    return 0
