"""Weak stability: for each acceptable pair, one end holds something at least as good.

With seats, this goes through cutoffs. takes_worse[j, p] says that object j holds someone whose priority is worse than
p; the same for a group that ranks. full[j] and full[g] say that an object or a group has no free seat.
"""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from kstable.graph.arrays import Array, filled
from kstable.market.csr import PairMarket, SeatMarket
from kstable.market.lists import UNPLACED
from kstable.market.rules.stable import Stable, seats_block
from kstable.search import parameters
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.programme import NONE, Term
from kstable.search.rules.rule import SearchRule


class KeepStable(SearchRule[Stable]):
    tells_agents_apart: ClassVar[bool] = True
    has_choices: ClassVar[bool] = True

    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        domain = replace(domain, bars_blocking=True)
        for _ in range(parameters.STABLE_ROUNDS):
            domain, before = _without_unstable_pairs(domain), domain
            if np.array_equal(domain.holdable, before.holdable):
                break
        return domain

    def pose(self, holdings: Holdings) -> None:
        market = holdings.domain.market
        if isinstance(market, PairMarket):
            _one_end_is_content(holdings, market)
        else:
            keep_cutoffs(holdings, market)

    def around(self, domain: Domain[Any], partner: Array, random: np.random.Generator | None) -> Domain[Any]:
        """Each full object stays full, under a cutoff. Whoever stands above a cutoff must not envy that object.

        Objects in groups keep their holders, and gain no envy.
        """
        market, lists = domain.market, domain.lists
        item, priority, seats = lists.item, market.priority, market.seats
        holds, envies = (
            item == lists.spread(partner),
            domain.enviable & (lists.rank < lists.spread(lists.rank_of(partner))),
        )
        is_full = np.bincount(item[holds], minlength=len(seats.capacity)) >= seats.capacity
        worst_holder, best_envier = filled(len(is_full), -1), filled(len(is_full), UNPLACED)
        np.maximum.at(worst_holder, item[holds], priority[holds])
        np.minimum.at(best_envier, item[envies], priority[envies])
        cutoff = best_envier  # The loosest that holds `partner`. The tightest frees some voters to do worse.
        if random is not None:
            cutoff = np.where(random.random(len(cutoff)) < parameters.TIGHT_CUTOFF_CHANCE, worst_holder, cutoff)
        cutoff = np.where(is_full, cutoff, UNPLACED + 1)[item]
        in_group = seats.grouped[item]
        is_above = np.where(in_group, ~envies, priority < cutoff)
        domain = domain.barring(np.where(in_group, ~holds, priority > cutoff))
        stays = lists.best_rank(holds & in_group) < UNPLACED
        frozen = np.bincount(item[holds & in_group], minlength=len(is_full))
        domain = domain.at_least(lists.best_rank(domain.enviable & is_above)).placing(stays)
        least = np.maximum(domain.least, np.where(seats.grouped, frozen, seats.capacity * is_full))
        return replace(domain, least=least)

    def is_kept(self, domain: Domain[Any], partner: Array) -> bool:
        market, lists = domain.market, domain.lists
        envies = domain.enviable & (lists.rank < lists.spread(lists.rank_of(partner)))
        if isinstance(market, PairMarket):
            return not (envies & envies[market.twin]).any()
        holds = lists.item == lists.spread(partner)
        return not seats_block(market, partner, market.priority[holds], envies).any()


def _without_unstable_pairs(domain: Domain[Any]) -> Domain[Any]:
    """A voter whom fewer rivals than there are seats could keep out holds something as good.

    And where as many as there are seats have one sole favourite, it holds nobody whom it ranks below them all.
    """
    market, lists = domain.market, domain.lists
    if isinstance(market, PairMarket):
        priority, seats, may_block = lists.rank[market.twin], filled(len(lists.item), 1), domain.enviable
    else:
        priority, seats = market.priority, market.seats.capacity[lists.item]
        may_block = domain.enviable & ~market.seats.grouped[lists.item]  # A full group keeps out others too.
    _, level = np.unique(lists.item.astype(np.int64) << 32 | priority, return_inverse=True)
    first_level = filled(int(lists.item.max(initial=0)) + 1, len(level))
    np.minimum.at(first_level, lists.item, level)

    def ranked_above(among: Array, or_tied: bool) -> Array:
        running = np.append(0, np.cumsum(np.bincount(level[among], minlength=len(level))))
        return np.asarray(running[level + or_tied] - running[first_level[lists.item]])

    rivals = ranked_above(domain.holdable, or_tied=True) - domain.holdable
    domain = domain.at_least(lists.best_rank(may_block & (rivals < seats)))
    is_top = domain.holdable & (lists.rank == lists.spread(lists.best_rank(domain.holdable)))
    is_sole = is_top & lists.spread(np.bincount(lists.owners()[is_top], minlength=lists.size) == 1)
    return domain.barring(ranked_above(is_sole & may_block, or_tied=False) >= seats.clip(1))


def _one_end_is_content(holdings: Holdings, market: PairMarket) -> None:
    """For each pair uv: as_good[u, v] + as_good[v, u] - holds[u, v] >= 1."""
    as_good, once = holdings.as_good, np.arange(len(market.twin)) < market.twin
    terms = Term(1, as_good), Term(1, as_good[market.twin]), *holdings.holds(np.arange(len(once)), -1)
    holdings.model.at_least(np.ones(len(once)), *terms, where=once)


def keep_cutoffs(holdings: Holdings, market: SeatMarket) -> None:
    """For each acceptable pair of agent i and object j, in group g, at priority p:

    as_good[i, j] >= takes_worse[j, p]
    as_good[i, j] + full[j] >= 1                      outside the groups
    as_good[i, j] + full[j] + full[g] >= 1            inside them,
    as_good[i, j] + full[j] >= holds_in[i, g]         since a full group allows a move within it,
    as_good[i, j] + full[j] >= takes_worse[g, p]      and takes an applicant that it prefers
    """
    model, seats, item, pairs = holdings.model, market.seats, market.lists.item, holdings.domain.enviable
    group, in_group = seats.group[item], seats.grouped[item]
    as_good, nothing = Term(1, holdings.as_good), np.zeros(len(item))
    model.at_least(nothing, as_good, Term(-1, _takes_worse(holdings, market, item, np.ones_like(pairs))), where=pairs)
    full = Term(1, _full(holdings, np.arange(len(seats.capacity)), seats.capacity)[item])
    full_group = Term(1, _full(holdings, np.where(seats.grouped, seats.group, NONE), seats.limit)[group])
    model.at_least(nothing + 1, as_good, full, full_group, where=pairs)
    if in_group.any():
        model.at_least(nothing, as_good, full, Term(-1, _holds_in(holdings, group, in_group)), where=pairs & in_group)
    if in_group.any() and market.groups_rank:
        takes_worse = _takes_worse(holdings, market, group, in_group)
        model.at_least(nothing, as_good, full, Term(-1, takes_worse), where=pairs & in_group)


def _takes_worse(holdings: Holdings, market: SeatMarket, pool: Array, among: Array) -> Array:
    """takes_worse[j, p] >= takes_worse[j, next p], and >= holds[e] for each entry at that next priority."""
    model, entries = holdings.model, np.flatnonzero(among)
    assert market.priority is not None
    levels, first, level = np.unique(pool[entries].astype(np.int64) << 32 | market.priority[entries], True, True)
    takes_worse = model.variables(holdings.component[holdings.owner[entries[first]]])
    has_better = np.diff(levels >> 32, prepend=-1) == 0
    better = np.roll(takes_worse, 1)
    model.at_least(np.zeros(len(levels)), Term(1, better), Term(-1, takes_worse), where=has_better)
    holds = (Term(-1, part[entries]) for part in holdings.parts)
    model.at_least(np.zeros(len(entries)), Term(1, better[level]), *holds, where=has_better[level])
    found = filled(len(pool), NONE)
    found[entries] = takes_worse[level]
    return found


def _full(holdings: Holdings, pool: Array, seats: Array) -> Array:
    """load of the pool >= its seats * full. `pool` says where each object counts."""
    component, reached = filled(len(seats), -1), (holdings.object_component >= 0) & (pool != NONE)
    component[pool[reached]] = holdings.object_component[reached]
    may_fill = (component >= 0) & (seats <= len(holdings.members))
    full = holdings.model.variables(component, where=may_fill)
    holdings.model.at_least(np.zeros(len(seats)), *holdings.loads(pool), Term(-seats, full), where=may_fill)
    return full


def _holds_in(holdings: Holdings, group: Array, in_group: Array) -> Array:
    """holds_in[i, g] >= the sum of holds over i's entries in g."""
    _, first, row = np.unique(holdings.owner.astype(np.int64) << 32 | group, True, True)
    holds_in = holdings.model.variables(holdings.component[holdings.owner[first]], where=in_group[first])
    holdings.model.at_least(np.zeros(len(first)), Term(1, holds_in), *holdings.holds(row, -1), where=in_group[first])
    return np.asarray(holds_in[row])
