"""The commands that fly a scenario many times."""

from dataclasses import dataclass
from typing import Annotated

from cyclopts import Parameter

import studies
from studies.cli.options import Options, progress_bar


@Parameter(name="*")
@dataclass(kw_only=True)
class Spread(Options):
    workers: int | None = None
    """Local processes to use. The default is one to each core."""
    scheduler: str | None = None
    """The address of a Dask scheduler to run on instead."""


def failures(
    *scenarios: str,
    beta: Annotated[list[float] | None, Parameter(negative="")] = None,
    time_sweep: bool = True,
    headroom: bool = True,
    options: Spread | None = None,
) -> int:
    """Fly each scenario with each fault, and find its headroom.

    Parameters
    ----------
    scenarios
        Built-ins' names, or paths of TOML files.
    beta
        A beta angle in degrees. Repeatable. The default is -45, -30, 0, 30 and 45.
    time_sweep
        Also fail each unit at eight times through the run.
    headroom
        Also find how much more venting, or how much smaller a CMG, the day can take.
    """
    options = options or Spread()
    days = [options.load(scenario) for scenario in scenarios]
    with progress_bar("Failing") as progress:
        study = studies.failures(
            *days,
            betas_deg=beta,
            time_sweep=time_sweep,
            headroom=headroom,
            workers=options.workers,
            scheduler=options.scheduler,
            progress=progress,
        )
    return options.deliver(study, "failures", *scenarios)


def montecarlo(
    scenario: str, /, *, runs: int = 200, seed: int = 0, case: int | None = None, options: Spread | None = None
) -> int:
    """Fly dispersed copies of a scenario. An interrupted study resumes when the command is repeated.

    Parameters
    ----------
    scenario
        A built-in's name, or the path of a TOML file with [dispersions].
    runs
        The number of cases.
    seed
        The same seed gives the same cases.
    case
        Fly only this case, counting from 0, with the full output of `desat run`.
    """
    options = options or Spread()
    loaded = options.load(scenario)
    if case is not None:
        return options.deliver(studies.run(studies.dispersed_case(loaded, case, seed)), scenario, f"case-{case}")
    with progress_bar("Dispersing") as progress:
        study = studies.montecarlo(
            loaded,
            runs,
            seed,
            workers=options.workers,
            scheduler=options.scheduler,
            resume_in=options.folder("montecarlo", scenario),
            progress=progress,
        )
    return options.deliver(study, "montecarlo", scenario)
