"""Run stages in turn. What Ctrl-C costs depends on whether a matching keeps every wish by then."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from kstable.search.stages.rules import undecided
from kstable.search.stages.settled import Claims, Job

_Claims = TypeVar("_Claims", bound=Claims)


def settling(job: Job, first: Callable[[Job], _Claims], stages: Iterable[Callable[[_Claims], _Claims]]) -> _Claims:
    """Until these stages are through, no matching is known to keep every wish."""
    try:
        settled = first(job)
        for stage in stages:
            settled = stage(settled)
    except KeyboardInterrupt:
        raise undecided(interrupted=True) from None
    return settled


def improving(settled: _Claims, stages: Iterable[Callable[[_Claims], _Claims]]) -> _Claims:
    for stage in stages:
        try:
            settled = stage(settled)
        except KeyboardInterrupt:  # Between two searches. What the stage was given still keeps every wish.
            settled = replace(settled, interrupted=True)
    return settled
