"""From a market with its rules and wishes to a problem, of the kind that suits who votes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kstable.market.csr import CsrMarket, Lottery, PairMarket, keep
from kstable.market.data import MarketData
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.rule import Wish
from kstable.search.core.domain import Domain
from kstable.search.kinds import is_complete
from kstable.search.one_sided import SeatProblem
from kstable.search.problem import Problem
from kstable.search.rules.table import Rules, narrowed
from kstable.search.two_sided import PairProblem


def pose(data: MarketData, wishes: Sequence[Wish] = (), k: int | None = None, seed: int = 0) -> Problem[Any]:
    """Its voters stand in lottery order."""
    rules = (*data.rules, *wishes)
    if rules == (MaxSize(),) and is_complete(data.csr):  # Every matching that cannot be extended is a largest one.
        rules = ()
    return _problem(data, *narrowed(_drawn(data, data.csr, seed), data, rules), k, seed)


def pose_loosely(data: MarketData, wishes: Sequence[Wish], seed: int) -> Problem[Any]:
    """With pins and bans alone. Its optimum is a lower bound under the other rules and the wishes."""
    market = data.csr
    if PlaceAll() in wishes:  # A listing that is not returned may then be held, so nobody need want anything below it.
        stated = data.stated
        agent = stated.owners()
        is_unreturned = ~np.isin(agent.astype(np.int64) << 32 | stated.item, _keys(market))
        best = stated.best_rank(is_unreturned & data.is_open(agent, stated.item))
        market = keep(market, market.lists.rank < market.lists.spread(best))
    return _problem(data, _drawn(data, market, seed), (), None, seed)


def _keys(market: CsrMarket) -> Any:
    return market.lists.owners().astype(np.int64) << 32 | market.lists.item


def _drawn(data: MarketData, market: CsrMarket, seed: int) -> Domain[Any]:
    lottery = Lottery(market, seed, data.objects)
    return Domain.of(lottery.market, lottery.voters)


def _problem(data: MarketData, domain: Domain[Any], rules: Rules, k: int | None, seed: int) -> Problem[Any]:
    if isinstance(domain.market, PairMarket):
        return PairProblem(domain, rules, k, seed, is_marriage=data.model == "marriage").tightened()
    return SeatProblem(domain, rules, k, seed).tightened()
