"""`python -m tests.benchmarks [TOPIC ...]` runs the benchmarks, one after another, on an otherwise idle machine."""

import importlib
import sys

from tests.benchmarks.timing import show

TOPICS = (
    "peers",
    "days",
    "vectors",
    "controllers",
    "grid",
    "verdicts",
    "fleet",
    "slews",
    "mission",
    "stations",
    "memory",
    "retrieval",
    "scheduling",
    "turn_planning",
    "planning_page",
    "scaling",
    "monte_carlo",
    "sweep",
)

for topic in sys.argv[1:] or TOPICS:
    if topic not in TOPICS:
        sys.exit(f'no benchmark called "{topic}"; choose from {", ".join(TOPICS)}')
    module = importlib.import_module(f"tests.benchmarks.{topic}")
    print(f"{topic}: {module.__doc__.splitlines()[0]}")
    show(module.measure())
