"""The stages that settle a limited wish: its least cost, or else that its limit can be met."""

from dataclasses import replace

from kstable.market.errors import Infeasible, Undecided
from kstable.market.rules.budget import Limited
from kstable.market.rules.friends import FriendsMet
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.table import sentence
from kstable.search.stages.state import SearchState


def limited(kind: type[Limited], state: SearchState) -> SearchState:
    asked = next((wish for wish in state.job.settings.wishes if isinstance(wish, kind)), None)
    if asked is None:
        return state
    places_all = PlaceAll() in state.wishes
    wish = asked.among_those_like(state.matching, places_all)
    if wish.limit is None:
        least, is_proven = least_cost(state, wish)
        wish = wish.among_those_like(least.matching, places_all).given_least(least.matching)
        return least.wishing((*state.wishes, wish)).leaving_open(kind.name, not is_proven)
    found, is_impossible = state, False
    if wish.spent(state.matching) > wish.limit:
        found, best = state.lowered(wish, wish.limit + 1, state.job.time_budget.share(not state.interrupted))
        is_impossible = best.bound > wish.limit and not state.open_aims
    if wish.spent(found.matching) <= wish.limit:
        return found.wishing((*state.wishes, wish))
    found, is_least = least_cost(found, wish)
    raise _refusal(found, wish, is_impossible, is_least)


def least_cost(state: SearchState, wish: Limited) -> tuple[SearchState, bool]:
    """With the cheapest matching found, and whether that is proven.

    Where the costs depend on the limit, as those of a mean do, it is lowered until nothing is left below it.
    """
    wish = wish.unlimited()
    while True:
        before = wish.spent(state.matching)
        state, best = state.lowered(wish, None, state.job.share_for(wish.name).share(not state.interrupted))
        if isinstance(wish, FriendsMet):
            state = replace(state, most_friends=-best.bound)
        has_stalled = wish.limit is not None and wish.spent(state.matching) == before
        if not wish.depends_on_limit or has_stalled or not best.settles(None):
            return state, best.settles(None)
        wish = wish.given_least(state.matching)


def _refusal(found: SearchState, wish: Limited, is_impossible: bool, is_least: bool) -> Exception:
    demand, flag = wish.words(found.job.data), f"`{wish.name}` best"
    nearest = wish.nearest(found.matching)
    if not is_impossible:
        why = "Interrupted" if found.interrupted else "The time limit passed"
        return Undecided(
            f"{why} before a matching was found in which {demand}. There may be one. Of those found, {nearest}."
        )
    has_others = len(found.wishes) > 1 or any(not rule.is_aim for rule in found.job.data.rules)
    within = "among the matchings that keep your other rules and wishes, " * has_others
    offer = sentence(f"{within}{nearest}" if is_least else f"of those found, {nearest}")
    return Infeasible(f"No matching keeps this: {demand}. {offer} {flag} asks for that.", (demand,))
