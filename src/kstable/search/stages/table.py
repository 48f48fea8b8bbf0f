"""The aims of `solve`, in order. Each stage works within what those above it leave."""

from collections.abc import Callable
from dataclasses import replace

from kstable.search.stages.budgets import limit_changes, limit_mean_rank
from kstable.search.stages.friends import meet_friends
from kstable.search.stages.improvers import fewest_improvers, with_pins_only, without_any_rule
from kstable.search.stages.rules import best_worst_rank, keep_rules, undecided
from kstable.search.stages.settled import Job, Settled
from kstable.search.stages.ties import break_ties

Stage = Callable[[Settled], Settled]

WISH_STAGES: tuple[Stage, ...] = (best_worst_rank, limit_changes, meet_friends, limit_mean_rank)
IMPROVER_STAGES: tuple[Stage, ...] = (with_pins_only, without_any_rule, fewest_improvers, break_ties)


def settle_wishes(job: Job) -> Settled:
    """Until these stages are through, no matching is known to keep every wish."""
    try:
        settled = keep_rules(job)
        for stage in WISH_STAGES:
            settled = stage(settled)
    except KeyboardInterrupt:
        raise undecided(interrupted=True) from None
    return settled


def settle_all(job: Job) -> Settled:
    settled = settle_wishes(job)
    for stage in IMPROVER_STAGES:
        try:
            settled = stage(settled)
        except KeyboardInterrupt:  # Between two searches. What the stage was given still keeps every wish.
            settled = replace(settled, interrupted=True)
    return settled
