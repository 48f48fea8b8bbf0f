"""The stages that settle a limited wish: its least cost, or else that its limit can be met."""

from dataclasses import replace

from kstable.market.errors import Infeasible, Undecided
from kstable.market.rules.budget import Limited
from kstable.market.rules.friends import FriendsMet
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.table import sentence
from kstable.search.stages.settled import Settled


def limited(kind: type[Limited], settled: Settled) -> Settled:
    asked = next((wish for wish in settled.job.settings.wishes if isinstance(wish, kind)), None)
    if asked is None:
        return settled
    places_all = PlaceAll() in settled.wishes
    wish = asked.among_those_like(settled.matching, places_all)
    if wish.limit is None:
        least, is_proven = least_cost(settled, wish)
        wish = wish.among_those_like(least.matching, places_all).given_least(least.matching)
        return least.wishing((*settled.wishes, wish)).leaving_open(kind.name, not is_proven)
    found, is_impossible = settled, False
    if wish.spent(settled.matching) > wish.limit:
        found, best = settled.lowered(wish, wish.limit + 1, settled.job.allowance.share(not settled.interrupted))
        is_impossible = best.bound > wish.limit and not settled.open_aims
    if wish.spent(found.matching) <= wish.limit:
        return found.wishing((*settled.wishes, wish))
    found, is_least = least_cost(found, wish)
    raise _refusal(found, wish, is_impossible, is_least)


def least_cost(settled: Settled, wish: Limited) -> tuple[Settled, bool]:
    """With the cheapest matching found, and whether that is proven.

    Where the costs depend on the limit, as those of a mean do, it is lowered until nothing is left below it.
    """
    wish = wish.unlimited()
    while True:
        before = wish.spent(settled.matching)
        settled, best = settled.lowered(wish, None, settled.job.share_for(wish.name).share(not settled.interrupted))
        if isinstance(wish, FriendsMet):
            settled = replace(settled, most_friends=-best.bound)
        has_stalled = wish.limit is not None and wish.spent(settled.matching) == before
        if not wish.depends_on_limit or has_stalled or not best.settles(None):
            return settled, best.settles(None)
        wish = wish.given_least(settled.matching)


def _refusal(found: Settled, wish: Limited, is_impossible: bool, is_least: bool) -> Exception:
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
