"""What a set of cases says: a probability with its interval, percentiles, and which inputs matter."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from acs.jit.records import Array

PERCENTILES = (5, 25, 50, 75, 95)
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Probability:
    estimate: float
    low: float  # the exact (Clopper-Pearson) 95 % interval
    high: float


@dataclass(frozen=True)
class Influence:
    input: str
    share: float  # of the variance of the output's ranks, that this input alone explains
    rank_correlation: float
    significant: bool  # chance alone would give any of the inputs as much in under 1 study in 20


def probability(flags: Array) -> Probability | None:
    if not len(flags):
        return None
    from scipy.special import betaincinv  # `scipy.stats` has the same, but takes a second to import

    hits, count, tail = int(flags.sum()), len(flags), (1 - CONFIDENCE) / 2
    low = betaincinv(hits, count - hits + 1, tail) if hits else 0.0
    high = betaincinv(hits + 1, count - hits, 1 - tail) if hits < count else 1.0
    return Probability(hits / count, float(low), float(high))


def percentiles(values: Array) -> dict[str, float] | None:
    values = values[~np.isnan(values)]
    if not len(values):
        return None
    return dict(zip((f"p{level}" for level in PERCENTILES), np.percentile(values, PERCENTILES).tolist(), strict=True))


def influences(names: Sequence[str], inputs: Iterable[Array], output: Array) -> list[Influence]:
    """Largest first. The share is a correlation ratio over bins, so it also sees an effect that is not monotonic."""
    count = len(output)
    if count < 8 or np.isnan(output).any() or np.ptp(output) == 0:
        return []
    from scipy.special import betainc

    def chance(explained: float, freedoms: int) -> float:
        """That an input with no effect explains as much of the variance: the F test."""
        return float(betainc((count - 1 - freedoms) / 2, freedoms / 2, max(1 - explained, 0.0)))

    ranks = _ranks(output)
    ranks -= ranks.mean()
    bins, total, found = min(int(count**0.5 / 1.4), 10), ranks @ ranks, []
    for name, values in zip(names, inputs, strict=True):
        if np.ptp(values) > 0:
            order = _ranks(values)
            members = ((order - 1) * bins // count).astype(int)
            sizes = np.bincount(members)
            between = (np.bincount(members, ranks)[sizes > 0] ** 2 / sizes[sizes > 0]).sum()
            # Less what chance alone would explain with this many bins.
            share = 1 - (1 - between / total) * (count - 1) / (count - (sizes > 0).sum())
            correlation = float(np.corrcoef(order, ranks)[0, 1])
            # Two tests of every input are as many chances of a false alarm, hence Bonferroni's correction.
            least = min(chance(between / total, max(int((sizes > 0).sum()) - 1, 1)), chance(correlation**2, 1))
            found.append(Influence(name, max(float(share), 0.0), correlation, 2 * len(names) * least < 1 - CONFIDENCE))
    return sorted(found, key=lambda influence: -influence.share)


def _ranks(values: Array) -> Array:
    """From 1, with ties given their mean. It spares a report the import of `scipy.stats`."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1) / 2
