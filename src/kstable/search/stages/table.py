"""The aims of a search, in order. Each stage works within what those above it leave."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import methodcaller

from kstable.market.rules.changes import Changes
from kstable.market.rules.friends import FriendsMet
from kstable.market.rules.kept_times import KeptTimes
from kstable.market.rules.listed import Listed
from kstable.market.rules.mean_rank import MeanRank
from kstable.market.rules.total_score import TotalScore
from kstable.search import parameters
from kstable.search.stages.aside import with_pins_only, without_any_rule
from kstable.search.stages.budgets import limited
from kstable.search.stages.narrowest import best_worst_rank, least_spreads
from kstable.search.stages.state import Job, SearchState, undecided
from kstable.search.stages.ways import by_the_quick_way, keep_rules

Stage = Callable[[SearchState], SearchState]


def briefly(state: SearchState) -> SearchState:
    """For an allocation to publish, a class should not wait for the whole limit."""
    job = state.job
    if not job.settings.publishes:
        return state
    effort = parameters.BRIEF_SHARE * min(job.settings.time_limit, job.settings.effort)
    return replace(state, job=replace(job, time_budget=job.time_budget._replace(effort=effort)))


_SIZES: tuple[Stage, ...] = (
    methodcaller("most_placed"),
    partial(limited, Listed),
    methodcaller("most_served"),
    least_spreads,
    best_worst_rank,
)
_CHANGES: tuple[Stage, ...] = (partial(limited, Changes), partial(limited, KeptTimes))
_TOTALS: tuple[Stage, ...] = (partial(limited, FriendsMet), partial(limited, TotalScore), partial(limited, MeanRank))
_IMPROVERS: tuple[Stage, ...] = (
    briefly,
    by_the_quick_way,
    with_pins_only,
    without_any_rule,
    methodcaller("fewest_improvers"),
    methodcaller("with_ties_broken"),
)


def settle_wishes(job: Job) -> SearchState:
    """Until these stages are through, no matching is known to keep every wish."""
    changes_first = any(isinstance(wish, Listed) for wish in job.settings.wishes)
    try:
        state = keep_rules(job)
        for stage in (*_CHANGES, *_SIZES, *_TOTALS) if changes_first else (*_SIZES, *_CHANGES, *_TOTALS):
            state = stage(state)
    except KeyboardInterrupt:
        raise undecided(interrupted=True) from None
    return state


def settle_all(job: Job) -> SearchState:
    state = settle_wishes(job)
    for stage in _IMPROVERS:
        try:
            state = stage(state)
        except KeyboardInterrupt:  # Between two searches. What the stage was given still keeps every wish.
            state = replace(state, interrupted=True)
    return state
