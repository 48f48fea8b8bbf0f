"""The exact model where both ends vote.

Choose a matching, and prices on the voters such that every pair's two prices pay for its ends that would rather have
each other. On a bipartite graph the least total price is the improvers. Any other graph is seen through bipartitions:
each allows only the deviations that cross it, so each gives a lower bound, and enough of them make it exact.
"""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, filled, offsets, row_of_entry, two_colour
from kstable.graph.blossom import EVEN, ODD, maximum_matching
from kstable.market.flat import PairMarket
from kstable.market.lists import UNPLACED
from kstable.search.models.programme import EACH, Builder, Programme, Term


class PairProgramme(NamedTuple):
    """`pairs` holds the variable that matches each entry's pair."""

    programme: Programme
    pairs: Array


def pair_programme(
    market: PairMarket, component: Array, sides: list[Array], placed: Array | None, ceiling: int | None
) -> PairProgramme:
    """`component` labels the voters. `placed` is how many voters each component must place, if that is asked.

    The first of the `sides` is the one minimised, and the others may cost up to `ceiling`. Without a ceiling the
    programme is for the linear relaxation, and running sums keep it compact; CP-SAT is quicker without them on short
    lists.
    """
    lists, twin, model = market.lists, market.twin, Builder()
    owner, once, components = lists.owners(), market.pair_entries(), int(component.max()) + 1
    pairs = filled(len(twin), -1)
    pairs[once] = pairs[twin[once]] = model.variables(component[owner[once]])
    if placed is not None:
        model.rows(-placed // 2, (component[owner[once]], pairs[once], -1))
        # What every largest matching obeys (Gallai and Edmonds). The solver would hardly infer it from the count.
        label = maximum_matching(lists.size, owner[once], lists.item[once]).label
        usable = (label[owner] != ODD) | (label[lists.item] == EVEN)
        model.rows(-(label != EVEN).astype(np.int64), (owner, np.where(usable & usable[twin], pairs, -1), -1))

    opens, votes = lists.tier_starts(), lists.rank < UNPLACED
    tier, tier_owner = np.cumsum(opens) - 1, owner[opens]
    at_least_as_good = (lists.tier_ends() - lists.start[owner]) * votes
    if ceiling is None or at_least_as_good.sum() > 12 * len(twin):
        content = model.variables(component[tier_owner])
        above = np.where(np.diff(tier_owner, prepend=-1) != 0, -1, np.roll(content, 1))
        model.rows(np.zeros(len(content)), (EACH, content, 1), (EACH, above, -1), (tier, pairs, -1), exact=True)
        first, count, held = tier, votes.astype(np.int64), content
    else:
        model.rows(np.ones(lists.size), (owner, pairs, 1))
        first, count, held = lists.start[owner], at_least_as_good, pairs

    def is_content(entry: Array) -> Term:
        """The variables that add up to whether each entry's owner holds something at least as good."""
        start = offsets(count[entry])
        row = row_of_entry(start)
        return row, held[(first[entry] - start[:-1])[row] + np.arange(len(row))], -1

    for number, side in enumerate(sides):
        price = model.variables(component, 2, int(number == 0))
        entry = once[side[owner[once]] != side[lists.item[once]]]
        model.rows(
            -(votes[entry].astype(np.int64) + votes[twin[entry]]),
            *((EACH, price[owner[end]], -1) for end in (entry, twin[entry])),
            *map(is_content, (entry, twin[entry])),
        )
        if number > 0:
            model.rows(np.full(components, ceiling), (component, price, 1))
    return PairProgramme(model.finish(np.zeros(components, np.int64)), pairs)


def bipartition(market: PairMarket, deviation: Array | None = None) -> Array:
    """Sides that part the deviation's pairs, and then the pairs that their ends want most.

    A bipartite graph is cut whole.
    """
    lists, once = market.lists, market.pair_entries()
    tail, head = lists.item[market.twin[once]], lists.item[once]
    key = lists.rank[once].astype(np.int64) + lists.rank[market.twin[once]]
    order = np.argsort(key if deviation is None else np.where(deviation[tail] == head, -1, key), kind="stable")
    return two_colour(lists.size, tail[order], head[order])[1]
