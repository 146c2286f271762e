"""Which concept a trade recommends, and the sentences that open its report."""

from collections.abc import Iterator, Sequence

from disturbances.retrieval.advice import options
from disturbances.retrieval.despinner import Job
from studies.report.display import Display, elapsed, listed
from studies.retrieval.feasibility import Concept
from studies.retrieval.wording import RateUnit

ROUGHNESS = 2  # masses to launch are budgets and guesses, so those within this factor are not told apart


def ranked(concepts: Sequence[Concept]) -> list[Concept]:
    """Feasible before not; removing the momentum before adding inertia; light before heavy; and then by time."""

    def rank(concept: Concept) -> tuple[bool, bool, bool, float, float]:
        group, mass = (concept.feasible, concept.removes_momentum), concept.launch.mass_kg
        lightest = min(one.launch.mass_kg for one in concepts if (one.feasible, one.removes_momentum) == group)
        return not concept.feasible, not concept.removes_momentum, mass > ROUGHNESS * lightest, _time(concept), mass

    return sorted(concepts, key=rank)


def recommended(concepts: Sequence[Concept]) -> Concept | None:
    return next((concept for concept in ranked(concepts) if concept.feasible), None)


def recommendation(concepts: Sequence[Concept], job: Job, display: Display) -> tuple[str, str, str]:
    """What was found, why each other concept is not feasible, and what would make it so."""
    others = [concept for concept in ranked(concepts) if not concept.feasible]
    blame = " ".join(f"Not feasible: {_title(concept)}, as {concept.reasons(display)}." for concept in others)
    keys = {key: value for concept in others for key, value in concept.remedy.items()}
    advice = f"Add {options(keys)} to make the {listed([_title(one) for one in others if one.remedy])} feasible."
    return " ".join(_sentences(ranked(concepts), job, display)), blame, advice if keys else ""


def _sentences(concepts: Sequence[Concept], job: Job, display: Display) -> Iterator[str]:
    def launch(concept: Concept) -> str:
        return "an assumed " * concept.launch.assumed + display.amount(concept.launch.mass_kg, "mass")

    feasible, amount = [concept for concept in concepts if concept.feasible], RateUnit.suiting(job.rate).amount
    yield (
        f"{len(feasible) or 'None'} of {len(concepts)} concepts can slow it from {amount(job.rate)} to "
        f"{amount(job.goal or 0.0)} within the limits of tanks, heat and power."
    )
    if feasible:
        best, lightest = feasible[0], min(feasible, key=lambda concept: concept.launch.mass_kg)
        yield f"Recommended: {_title(best)}, in {elapsed(_time(best))}, with {launch(best)} to launch."
        if not best.removes_momentum:
            yield "It adds inertia and leaves the momentum, which no feasible concept removes."
        sooner = [concept for concept in feasible if _time(concept) < _time(best)]
        heavy = [concept for concept in sooner if concept.removes_momentum == best.removes_momentum]
        for concept in heavy:
            yield f"Quicker, but far heavier: {_title(concept)}, in {elapsed(_time(concept))}, with {launch(concept)}."
        adding = [f"{_title(one)} ({elapsed(_time(one))})" for one in sooner if not one.removes_momentum]
        if adding and best.removes_momentum:
            yield f"Adding inertia is quicker, by {listed(adding)}, but leaves the momentum for whatever takes hold."
        if lightest is not best:
            yield f"Lightest to launch: {_title(lightest)}, at {launch(lightest)}."


def _title(concept: Concept) -> str:
    return concept.device.title.lower()


def _time(concept: Concept) -> float:
    return round(concept.summary.simulated.time_s or 0.0, 3)  # so that equal deployments tie
