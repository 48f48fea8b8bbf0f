"""Pareto optimality: can someone do better while nobody does worse?"""

import numpy as np

from kstable.criteria.rivals import RivalPairs, rival_pairs
from kstable.graph.arrays import Array, indices
from kstable.graph.blossom import maximum_matching
from kstable.graph.costs import FORBIDDEN, cheapest_assignment
from kstable.graph.flow import Seats
from kstable.graph.strong import strong_components
from kstable.market.csr import CsrMarket, SeatMarket, inverse
from kstable.market.lists import UNPLACED


def dominating(market: CsrMarket, partner: Array, held: Array) -> Array | None:
    """A matching that dominates `partner`, or None. With one voting side, it is itself Pareto optimal."""
    pairs = rival_pairs(market, partner, held)
    if isinstance(market, SeatMarket):
        return _dominating_assignment(pairs, market.seats, np.where(held < UNPLACED, partner, -1), held)
    return _dominating_pairs(pairs, partner, held)


def most_free_gains(market: SeatMarket, partner: Array, held: Array) -> Array:
    """A matching in which nobody does worse, and as many as possible do better."""
    seat = np.where(held < UNPLACED, partner, -1)
    agent, place, rank = _exchanges(rival_pairs(market, partner, held), market.seats, seat, held)
    gains = rank < held[agent]
    if not gains.any():
        return partner
    stays = place == seat[agent]  # Of two ways to the same gains, the one that moves fewer is taken.
    cost = -(gains * (min(len(seat), len(market.seats.capacity)) + 2) + stays)
    best = cheapest_assignment(agent, place, cost, np.where(seat >= 0, FORBIDDEN, 0), market.seats)
    assert best is not None
    return best


def _dominating_assignment(pairs: RivalPairs, seats: Seats, seat: Array, held: Array) -> Array | None:
    agent, place, rank = _exchanges(pairs, seats, seat, held)
    if not (rank < held[agent]).any():
        return None
    worst = pairs.tail_rank[(pairs.tail_rank <= held[pairs.tail]) & (pairs.tail_rank < UNPLACED)].max()
    return cheapest_assignment(agent, place, rank, np.where(seat >= 0, FORBIDDEN, int(worst) + 1), seats)


def _exchanges(pairs: RivalPairs, seats: Seats, seat: Array, held: Array) -> tuple[Array, Array, Array]:
    """The agents, objects and ranks of the pairs that some matching without losers holds."""
    usable = (pairs.tail_rank <= held[pairs.tail]) & (pairs.tail_rank < UNPLACED)
    agent, place, rank = pairs.tail[usable], pairs.head[usable], pairs.tail_rank[usable]
    usable = _on_exchange_cycle(agent, place, seats, seat) | (place == seat[agent])
    return agent[usable], place[usable], rank[usable]


def _on_exchange_cycle(agent: Array, place: Array, seats: Seats, seat: Array) -> Array:
    """Which edges lie on a cycle of the residual network, in which no placed agent may drop out."""
    agents, objects, groups = len(seat), len(seats.capacity), len(seats.limit)
    sink, placed = agents + objects + groups, np.flatnonzero(seat >= 0)
    pool = np.arange(agents, sink)
    above = np.concatenate([seats.group + agents + objects, np.full(groups, sink)])
    load = np.append(
        np.bincount(seat[placed], minlength=objects), np.bincount(seats.group[seat[placed]], minlength=groups)
    )
    has_room, unplaced = load < np.append(seats.capacity, seats.limit), np.flatnonzero(seat < 0)
    new = place != seat[agent]
    arcs = [
        (agent[new], place[new] + agents),
        (seat[placed] + agents, placed),
        (pool[has_room], above[has_room]),
        (above[load > 0], pool[load > 0]),
        (np.full(len(unplaced), sink), unplaced),
    ]
    component = strong_components(sink + 1, *map(np.concatenate, zip(*arcs, strict=True)))
    return np.asarray(new & (component[agent] == component[place + agents]))


def _dominating_pairs(pairs: RivalPairs, mate: Array, held: Array) -> Array | None:
    """Take two copies of the market, and let whoever has nothing to lose pair with its own copy.

    The matching is then perfect, and a dominating one differs from it by an alternating cycle through a strict gain.
    """
    usable = (pairs.tail_rank <= held[pairs.tail]) & (pairs.head_rank <= held[pairs.head])
    first, second, first_rank, second_rank = (column[usable] for column in pairs)
    size, optional = len(mate), np.flatnonzero(held == UNPLACED)
    tail = np.concatenate([first, second, first + size, second + size, optional, optional + size])
    head = np.concatenate([second, first, second + size, first + size, optional + size, optional])
    gains = np.zeros(len(tail), np.bool_)
    gains[: 2 * len(first)] = np.concatenate([first_rank < held[first], second_rank < held[second]])
    own = np.arange(size)
    doubled = np.concatenate([np.where(mate >= 0, mate, own + size), np.where(mate >= 0, mate + size, own)])
    # From a voter to its new partner's old partner, such a cycle is a directed one: it lies in a strong component.
    component = strong_components(2 * size, tail, doubled[head])
    inside = (component[tail] == component[doubled[head]]) & (doubled[tail] != head)
    tail, head, gains = tail[inside], head[inside], gains[inside]
    for voter in np.unique(tail[gains]):
        allowed = (component[tail] == component[voter]) & (head != voter) & ((tail != voter) | gains)
        if (found := _cycle_through(voter, tail[allowed], head[allowed], doubled)) is not None:
            return indices(np.where(found[:size] < size, found[:size], -1))
    return None


def _cycle_through(voter: int, tail: Array, head: Array, mate: Array) -> Array | None:
    """The matching that results if `voter` and its partner can both be paired anew along these edges."""
    ends = np.concatenate([tail, head, [voter]])
    involved = np.unique(np.concatenate([ends, mate[ends]]))
    number = inverse(involved, len(mate))
    local = number[mate[involved]]
    local[number[[voter, mate[voter]]]] = -1
    paired = np.flatnonzero(local >= 0)
    found = maximum_matching(len(local), np.append(number[tail], paired), np.append(number[head], local[paired]), local)
    if found.mate[number[voter]] < 0:
        return None
    result = mate.copy()
    result[involved] = involved[found.mate]
    return result
