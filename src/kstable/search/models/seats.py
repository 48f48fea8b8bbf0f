"""The exact model for one voting side.

Choose objects and groups to cover, at the cost of their seats. An agent walks down its list. At each tie class it may
take a seat and be content; it may pass on, if the whole class is covered; or it may give up, at a cost of 1. Passing
the last class is free. The least total cost is the optimum. Agent i stands for count[i] agents with the same list.

    covered[j], covered[g]        0 or 1: object j is in the cover, alone or by its group g
    inside[i, j], outside[i, j]   agents who are content at j, and j is inside or outside the cover
    passes[i, t]                  agents who pass tie class t
    idle[i, j]                    under rules: agents who hold j, and are not counted as content

    minimise   the covered seats + the agents - all inside - all outside - passes[i, last]

For whole numbers, parting `inside` from `outside` changes nothing. It stops the linear relaxation from counting one
seat in both cases. Each family of inequalities stands in its own function.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, row_classes, totals
from kstable.market.csr import SeatMarket, interchangeable, keep
from kstable.market.lists import UNPLACED
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.programme import NONE, Builder, Programme, Term
from kstable.search.rules.table import Rules, has_budget, see_only_size

MOST, LEAST = "most", "least"  # The rows on each object's load.


class SeatRows(NamedTuple):
    """The rows whose multipliers make a certificate: for each entry, object, object and group."""

    alpha: Array
    beta: Array
    gamma: Array
    delta: Array


class SeatProgramme(NamedTuple):
    """`covers` holds the variable that covers each object and then each group. Merged objects leave no `rows`."""

    programme: Programme
    covers: Array
    holdings: Holdings
    rows: SeatRows | None


@dataclass(frozen=True)
class _Variables:
    holdings: Holdings
    capacity: Array
    tier: Array  # For each entry.
    tier_owner: Array
    covered: Array
    covered_group: Array
    inside: Array
    outside: Array
    passes: Array


def seat_programme(
    domain: Domain[SeatMarket],
    rules: Rules,
    component: Array,
    coverable: Array,
    may_merge_objects: bool = True,
    has_holders: bool = False,
) -> SeatProgramme:
    """`component` labels the agents. Without rules, it says only who is content, unless it `has_holders`."""
    objects, leader = np.arange(len(domain.most)), np.arange(len(domain.most))
    if may_merge_objects and see_only_size(rules) and domain.lists.has_ties():
        domain, leader = _merged_objects(domain, coverable)
    holdings = _merged_agents(domain, rules, component, has_holders or has_budget(rules))
    var = _variables(holdings, coverable)
    _walk_down_lists(var)
    alpha, beta, gamma = _pass_only_covered(var), _limit_covered_seats(var), _limit_uncovered_seats(var)
    _cover_whole_groups(var)
    if rules or has_holders:
        _add_holders(holdings, rules)
    delta = _limit_groups(holdings)
    offset = holdings.by_component(domain.lists.lengths > 0)
    rows = SeatRows(alpha, beta, gamma, delta) if np.array_equal(leader, objects) else None
    return SeatProgramme(
        holdings.model.finish(offset), np.append(var.covered[leader], var.covered_group), holdings, rows
    )


def seat_holdings(domain: Domain[SeatMarket], rules: Rules) -> Holdings:
    """The matchings alone. Each acceptable pair gains 1, if the largest is sought."""
    holdings = _merged_agents(domain, rules, np.zeros(domain.lists.size, np.int64), has_budget(rules))
    _add_holders(holdings, rules, np.where(holdings.domain.acceptable & domain.is_largest, -1, 0))
    _limit_groups(holdings)
    return holdings


def _variables(holdings: Holdings, coverable: Array) -> _Variables:
    model, domain, lists = holdings.model, holdings.domain, holdings.domain.lists
    seats, opens, component = domain.market.seats, lists.tier_starts(), holdings.component[holdings.owner]
    tier, tier_owner = np.cumsum(opens) - 1, holdings.owner[opens]
    is_listed, count = holdings.object_component >= 0, holdings.count[holdings.owner]
    capacity = np.minimum(
        seats.capacity, holdings.by_component(np.ones(len(holdings.members)))[holdings.object_component]
    )
    covered = model.variables(holdings.object_component, cost=capacity, where=coverable & is_listed)
    # A covered group covers its members, and pays for its own limit in place of their seats.
    members = seats.grouped & is_listed
    group_component = filled(len(seats.limit), -1)
    group_component[seats.group[members]] = holdings.object_component[members]
    saving = totals(seats.group[members], capacity[members], len(seats.limit))
    covered_group = model.variables(group_component, cost=seats.limit - saving, where=group_component >= 0)
    contents = domain.holdable & (lists.rank < UNPLACED)
    inside = model.variables(component, count, -1, where=contents & coverable[lists.item])
    outside = model.variables(component, count, -1, where=contents)
    holdings.parts += [inside, outside]
    is_last = np.diff(tier_owner, append=-1) != 0
    is_passable = np.bincount(tier[domain.enviable & ~coverable[lists.item]], minlength=len(tier_owner)) == 0
    # An agent who must hold a listed seat is content there at the latest.
    is_seated = (domain.must_place & ~domain.may_stray)[tier_owner] & (lists.rank[opens] < UNPLACED)
    passes = model.variables(
        holdings.component[tier_owner],
        holdings.count[tier_owner],
        np.where(is_last, -1, 0),
        where=is_passable & ~(is_last & is_seated),
    )
    return _Variables(holdings, capacity, tier, tier_owner, covered, covered_group, inside, outside, passes)


def _walk_down_lists(var: _Variables) -> None:
    """For each class t: passes[i, t] + its inside and outside <= passes[i, t - 1], or count[i] for the first."""
    is_first = np.diff(var.tier_owner, prepend=-1) != 0
    arrives = np.where(is_first, NONE, np.roll(var.passes, 1))
    seated = Term(1, var.inside, var.tier), Term(1, var.outside, var.tier)
    limit = np.where(is_first, var.holdings.count[var.tier_owner], 0)
    var.holdings.model.at_most(limit, Term(1, var.passes), *seated, Term(-1, arrives))


def _pass_only_covered(var: _Variables) -> Array:
    """For each entry, in class t: passes[i, t] + inside[i, j] <= count[i] * covered[j]."""
    holdings, domain = var.holdings, var.holdings.domain
    envies = np.where(domain.enviable, var.passes[var.tier], NONE)
    covered = Term(-holdings.count[holdings.owner], var.covered[domain.lists.item])
    return holdings.model.at_most(np.zeros(len(envies)), Term(1, envies), Term(1, var.inside), covered)


def _limit_covered_seats(var: _Variables) -> Array:
    """For each object j: the sum of inside[i, j] <= capacity[j] * covered[j]."""
    inside = Term(1, var.inside, var.holdings.domain.lists.item)
    return var.holdings.model.at_most(np.zeros(len(var.capacity)), inside, Term(-var.capacity, var.covered))


def _limit_uncovered_seats(var: _Variables) -> Array:
    """For each object j: the sum of outside[i, j] <= capacity[j] * (1 - covered[j])."""
    outside = Term(1, var.outside, var.holdings.domain.lists.item)
    return var.holdings.model.at_most(var.capacity, outside, Term(var.capacity, var.covered))


def _cover_whole_groups(var: _Variables) -> None:
    """For each object j of group g: covered[g] <= covered[j]."""
    seats = var.holdings.domain.market.seats
    members = seats.grouped & (var.holdings.object_component >= 0)
    group = Term(1, var.covered_group[seats.group])
    var.holdings.model.at_most(np.zeros(len(members)), group, Term(-1, var.covered), where=members)


def _limit_groups(holdings: Holdings) -> Array:
    """For each group g: the sum of its objects' loads <= limit[g]."""
    seats = holdings.domain.market.seats
    return holdings.model.at_most(seats.limit, *holdings.loads(np.where(seats.grouped, seats.group, NONE)))


def _add_holders(holdings: Holdings, rules: Rules, cost: Array | int = 0) -> None:
    """With holds = inside + outside + idle:

    for each agent:    its holds + strays[i] <= count[i], and = if it must be placed
    for each object:   least[j] <= its holds + spill[j] <= most[j]
    in all:            the sum of strays = the sum of spill
    """
    model, domain, count = holdings.model, holdings.domain, holdings.count
    owner, objects = holdings.owner, np.arange(len(domain.most))
    holdings.parts.append(model.variables(holdings.component[owner], count[owner], cost, where=domain.holdable))
    holdings.strays = model.variables(holdings.component, count, where=domain.may_stray)
    if domain.may_stray.any():
        holdings.spill = model.variables(holdings.object_component, np.minimum(domain.most, count.sum()))
        model.exactly(np.zeros(1), Term(1, holdings.strays, 0), Term(-1, holdings.spill, 0))
    placed = (*holdings.holds(owner), Term(1, holdings.strays))
    model.at_most(count, *placed, where=~domain.must_place)
    model.exactly(count, *placed, where=domain.must_place)
    holdings.priced_rows[MOST] = model.at_most(domain.most, *holdings.loads(objects))
    holdings.priced_rows[LEAST] = model.at_least(domain.least, *holdings.loads(objects), where=domain.least > 0)
    for rule in rules:
        rule.pose(holdings)


def _merged_objects(domain: Domain[SeatMarket], coverable: Array) -> tuple[Domain[SeatMarket], Array]:
    """Objects of one group that everyone ties act as one: covering only some of them gains nothing."""
    lists, seats = domain.lists, domain.market.seats
    start, entries = bucket(lists.item, len(coverable))
    item = lists.item[entries]
    leader = row_classes(start, np.cumsum(lists.tier_starts())[entries], seats.group[item], coverable[item])
    leader = np.where(np.diff(start) > 0, leader, np.arange(len(leader)))
    merged = domain.market._replace(seats=seats._replace(capacity=totals(leader, seats.capacity, len(leader))))
    return replace(
        Domain.of(keep(merged, leader[lists.item] == lists.item), domain.voter), is_largest=domain.is_largest
    ), leader


def _merged_agents(domain: Domain[SeatMarket], rules: Rules, component: Array, counts_ranks: bool) -> Holdings:
    """One agent for each distinct list, with what the domain says of it."""
    lists, alike = domain.lists, np.arange(domain.lists.size)
    if not any(rule.tells_agents_apart for rule in rules):
        marked = lists.item << 3 | domain.acceptable << 2 | domain.enviable << 1 | domain.holdable
        alike = interchangeable(SeatMarket(lists._replace(item=marked), domain.market.seats)).astype(np.int64)
    if counts_ranks:  # Lists in one order differ in rank where pairs were taken out of them.
        alike = alike * lists.size + row_classes(lists.start, lists.rank)
    _, first, leader = np.unique(alike << 2 | domain.must_place << 1 | domain.may_stray, True, True)
    return Holdings(Builder(), domain.take(first), domain.voter, leader, component[first])
