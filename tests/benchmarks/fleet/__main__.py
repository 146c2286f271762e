"""Judges the momentum and gimbal planners by their totals, and names the cases that fall short.

verdicts     the fleet under each law, from the given opening momentum and from the law's own
bound        the fleet's propellant against the least possible
rewritten    the fleet's cases, rewritten with no change of physics
jumps        small steps in beta and in an event's start, on Skylab's worst day with two CMGs
stations     stations with large vents and dockings, in torque equilibrium against a plain hold
grid         Skylab's days across beta, with no unit failed and with each one failed
typical      its typical day at every whole degree from -58 to 58
rescheduled  its worst day, rescheduled, on any two CMGs
skylab       the last three
"""

import argparse

from tests.benchmarks.fleet import PARTS, SKYLAB, Sample, measure
from tests.benchmarks.timing import show


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m tests.benchmarks.fleet", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help="by default, all of them")
    parser.add_argument("--seed", type=int, default=Sample.seed, help="of the fleet and the jumps (%(default)s)")
    parser.add_argument("--count", type=int, default=Sample.count, help="vehicles in the fleet (%(default)s)")
    parser.add_argument("--points", type=int, default=Sample.points, help="days that jumps steps from (%(default)s)")
    parser.add_argument("--workers", type=int, default=Sample.workers, help="processes (%(default)s)")
    asked = parser.parse_args()
    parts = [part for name in asked.parts or PARTS for part in (SKYLAB if name == "skylab" else [name])]
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"no part called {', '.join(unknown)}; choose from {', '.join(PARTS)}, skylab")
    if asked.seed < 0 or min(asked.count, asked.points, asked.workers) < 1:
        parser.error("--seed must be 0 or more, and --count, --points and --workers 1 or more")
    show(measure(dict.fromkeys(parts), Sample(asked.seed, asked.count, asked.points, asked.workers)))


if __name__ == "__main__":
    main()
