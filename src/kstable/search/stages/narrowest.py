"""The stages that look for the narrowest limit that still places as many: on the spread of loads, and on ranks."""

from collections.abc import Callable

from kstable.market.matching import Matching
from kstable.market.rules.even import Even, Units
from kstable.market.rules.rule import Wish
from kstable.market.rules.worst_rank import WorstRank, worst_rank
from kstable.search.stages.state import SearchState


def least_spreads(state: SearchState) -> SearchState:
    for kind in (kind for wish in state.wishes if isinstance(wish, Even) for kind, own in wish.spreads if own is None):
        state = _least_spread(state, Units.of(state.job.data, kind))
    return state


def _least_spread(state: SearchState, units: Units) -> SearchState:
    even = next(wish for wish in state.wishes if isinstance(wish, Even))

    def spread(matching: Matching) -> int:
        least, most = units.ends(matching)
        return most - least

    # The least is seldom above 1, so the trials begin at the bottom.
    return _narrowest(state, even, 0, spread, lambda limit: even.within(units.kind, limit), lambda low: low + low // 2)


def best_worst_rank(state: SearchState) -> SearchState:
    if WorstRank() not in state.wishes:
        return state
    return _narrowest(state, WorstRank(), 1, lambda matching: worst_rank(matching) or 1, WorstRank)


def _narrowest(
    state: SearchState,
    asked: Wish,
    low: int,
    figure: Callable[[Matching], int],
    limited: Callable[[int], Wish],
    furthest: Callable[[int], int] | None = None,
) -> SearchState:
    """Bisection. No trial goes beyond what is `furthest` from the lowest limit that is still in question."""
    others = tuple(wish for wish in state.wishes if wish != asked)
    time_budget, is_proven = state.job.share_for(asked.name), True
    while low < (high := figure(state.matching)) and not state.interrupted:
        middle = min((low + high - 1) // 2, furthest(low) if furthest else high)
        state, is_possible = state.tried((*others, limited(middle)), time_budget.share(1 / (high - low).bit_length()))
        if not is_possible:
            low, is_proven = middle + 1, is_proven and is_possible is not None
    return state.wishing((*others, limited(high))).leaving_open(asked.name, not is_proven or low < high)
