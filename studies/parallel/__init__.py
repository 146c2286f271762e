"""Runs many cases on the local cores or on a Dask cluster, with the same results in the same order."""

import functools
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import Any, TypeVar

from studies.parallel.cluster import on_cluster
from studies.parallel.local import locally
from timeline import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Progress = Callable[[float, float], None]  # takes the work done and the work in all

MOST_WORKERS = 1024


def each(
    function: Callable[[Item], Outcome],
    items: Iterable[Item],
    workers: int | None = None,
    scheduler: str | None = None,
    is_warm: bool = False,
) -> Generator[Outcome, None, None]:
    """`map`, on `workers` local processes (by default one to a core) or on the Dask `scheduler`.

    `is_warm` says that this process has already flown such a case, so that none need go first to be compiled.
    """
    check_workers(workers, scheduler)
    job: Callable[[Any], Outcome] = function
    numbers: Sequence[Any] = list(items)
    if not all(isinstance(item, int | tuple) for item in numbers):  # so that a worker unpacks them all once
        job, numbers = functools.partial(_apply, function, numbers), range(len(numbers))
    return locally(job, numbers, workers, is_warm) if scheduler is None else on_cluster(job, numbers, scheduler)


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("--workers: is for local cores, so it cannot go with --scheduler; keep one of them")
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"--workers: must be from 1 to {MOST_WORKERS}, not {workers}")


def _apply(function: Callable[[Item], Outcome], items: Sequence[Item], index: int) -> Outcome:
    return function(items[index])
