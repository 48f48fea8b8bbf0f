"""The exact model where both ends vote.

    holds[u, v]   0 or 1: the pair is made
    price[u]      0, 1 or 2, for each bipartition

    minimise   the sum of the first bipartition's prices

On a bipartite graph the least total price is the improvers. Any other graph is seen through bipartitions: each allows
only the deviations that cross it, so each gives a lower bound, and enough of them make it exact.
"""

import numpy as np

from kstable.graph.arrays import Array, filled, offsets, row_of_entry, two_colour
from kstable.market.csr import PairMarket
from kstable.market.lists import UNPLACED
from kstable.search import parameters
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.programme import NONE, Builder, Programme, Term
from kstable.search.rules.table import Rules


def pair_programme(
    domain: Domain[PairMarket], rules: Rules, sides: list[Array], ceiling: int
) -> tuple[Programme, Holdings]:
    """The first of the `sides` is the one minimised, and the others may cost up to `ceiling`."""
    holdings = pair_holdings(domain, rules, counts_size=False)
    for number, side in enumerate(sides):
        price = holdings.model.variables(holdings.component, 2, cost=int(number == 0))
        _pay_for_pairs(holdings, price, side)
        if number > 0:
            _limit_prices(holdings, price, ceiling)
    return holdings.model.finish(np.zeros(1, np.int64)), holdings


def pair_holdings(domain: Domain[PairMarket], rules: Rules, counts_size: bool = True) -> Holdings:
    """The matchings alone. For each voter: the sum of its holds <= 1, and = if it must be placed.

    If the largest is sought and it `counts_size`, each pair gains 2.
    """
    market, voters, model = domain.market, domain.lists.size, Builder()
    holdings = Holdings(model, domain, domain.voter, np.arange(voters), np.zeros(voters, np.int64))
    once, holds = market.pair_entries(), filled(len(market.twin), NONE)
    gain = -2 if counts_size and domain.is_largest else 0
    holds[once] = holds[market.twin[once]] = model.variables(np.zeros_like(once), 1, gain, where=domain.holdable[once])
    holdings.parts.append(holds)
    model.at_most(np.ones(voters), *holdings.holds(holdings.owner), where=~domain.must_place)
    model.exactly(np.ones(voters), *holdings.holds(holdings.owner), where=domain.must_place)
    for rule in rules:
        rule.pose(holdings)
    return holdings


def _pay_for_pairs(holdings: Holdings, price: Array, side: Array) -> None:
    """For each pair uv across the sides: price[u] + price[v] + as_good[u, v] + as_good[v, u] >= its voting ends."""
    market, owner = holdings.domain.market, holdings.owner
    once, votes = market.pair_entries(), market.lists.rank < UNPLACED
    entry = once[side[owner[once]] != side[market.lists.item[once]]]
    ends = entry, market.twin[entry]
    prices = (Term(1, price[owner[end]]) for end in ends)
    holdings.model.at_least(
        votes[entry].astype(np.int64) + votes[ends[1]], *prices, *(_as_good(holdings, end) for end in ends)
    )


def _limit_prices(holdings: Holdings, price: Array, ceiling: int) -> None:
    """The sum of price[u] <= ceiling."""
    holdings.model.at_most(np.array([ceiling]), Term(1, price, 0))


def _as_good(holdings: Holdings, entry: Array) -> Term:
    """Whether each entry's owner votes on it and holds something at least as good. Short lists are summed in place."""
    lists = holdings.domain.lists
    votes, first = lists.rank < UNPLACED, lists.start[holdings.owner]
    length = np.where(votes, lists.tier_ends() - first, 0)
    if length.sum() > parameters.DENSE_TERMS_PER_ENTRY * len(votes):
        return Term(1, np.where(votes, holdings.as_good, NONE)[entry])
    start = offsets(length[entry])
    row = row_of_entry(start)
    return Term(1, holdings.parts[0][(first[entry] - start[:-1])[row] + np.arange(len(row))], row)


def bipartition(market: PairMarket, deviation: Array) -> Array:
    """Sides that part the deviation's pairs, and then the pairs that their ends want most.

    A bipartite graph is cut whole.
    """
    lists, once = market.lists, market.pair_entries()
    tail, head = lists.item[market.twin[once]], lists.item[once]
    key = lists.rank[once].astype(np.int64) + lists.rank[market.twin[once]]
    order = np.argsort(np.where(deviation[tail] == head, -1, key), kind="stable")
    return two_colour(lists.size, tail[order], head[order])[1]
