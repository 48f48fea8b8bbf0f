"""Several places each: the most places that all improve in one other matching.

Objects in both matchings cancel, and each new object is paired with a worse place of its own. That is one flow. It
enters at a place, may pass to the same agent's better places, and leaves by an object that the agent prefers to that
place and does not hold. Each such pair has one arc, from the best place that it would improve.
"""

import numpy as np

from kstable.criteria.improvers import Improvement
from kstable.graph.arrays import Array, filled, offsets, order_by
from kstable.graph.greedy import fill_seats
from kstable.graph.network import SINK, SOURCE, maximum_network_flow
from kstable.market.lists import UNPLACED, Lists
from kstable.market.matching import Matching

_RANK_BITS = 31


def best_improvement_of_places(matching: Matching) -> Improvement:
    """In `moves`, each new object stands at the place that it is paired with. `voter_price` holds the thresholds."""
    data, lists, seats = matching.data, matching.data.csr.lists, matching.data.csr.seats  # type: ignore[union-attr]
    moves, gains = _with_pins(matching)
    places = np.flatnonzero(moves < 0)
    places = places[order_by(data.agent_of(places), matching.held[places])]
    agent, rank = data.agent_of(places), matching.held[places]
    key = agent.astype(np.int64) << _RANK_BITS | rank
    opens = np.flatnonzero(np.diff(key, prepend=-1))  # An agent's equal places are one node.
    key, agent, rank, count = key[opens], agent[opens], rank[opens], np.diff(opens, append=len(places))

    wanted = _better_than(matching, _worst(agent, rank, lists.size))
    owner = wanted.owners()
    node = np.searchsorted(key, owner.astype(np.int64) << _RANK_BITS | wanted.rank, side="right")

    first_object, worse = 2 + len(key), np.flatnonzero(agent[1:] == agent[:-1]) + 1
    objects = first_object + np.arange(len(seats.capacity))
    groups = first_object + len(objects) + np.arange(len(seats.limit))
    arcs = [
        (2 + node, first_object + wanted.item, np.ones(len(node), np.int32)),
        (np.full(len(key), SOURCE), 2 + np.arange(len(key)), count),
        (2 + worse, 1 + worse, np.full(len(worse), len(places) + 1)),
        (objects, groups[seats.group], np.minimum(seats.capacity, len(places) + 1)),
        (groups, np.full(len(groups), SINK), np.minimum(seats.limit, len(places) + 1)),
    ]
    flow, is_reached = maximum_network_flow(int(groups[-1]) + 1, *map(np.concatenate, zip(*arcs, strict=True)))

    taken = np.flatnonzero(flow[: len(node)])  # The worst new object goes with the worst place, and so on.
    last_taken = offsets(np.bincount(owner[taken], minlength=lists.size))[owner[taken] + 1]
    last_place = np.searchsorted(data.agent_of(places), owner[taken], side="right")
    moves[places[last_place - last_taken + np.arange(len(taken))]] = wanted.item[taken]
    is_open = is_reached[2:first_object]
    threshold = _worst(agent[is_open], rank[is_open], lists.size)
    covered = is_reached[objects] & ~is_reached[groups[seats.group]]
    return Improvement(gains + len(taken), moves, threshold, covered, is_reached[groups], [])


def wanted_by(matching: Matching) -> Lists:
    """The open pairs that would improve some place."""
    worst = filled(len(matching.data.agents), -1)
    np.maximum.at(worst, matching.data.agent_of(np.arange(len(matching.held))), matching.held)
    return _better_than(matching, worst)


def _better_than(matching: Matching, rank: Array) -> Lists:
    """Of those that it does not hold."""
    lists = matching.data.csr.lists
    is_wanted, held = lists.rank < lists.spread(rank), lists.entry_of(*matching.numbered(), len(matching.load))
    is_wanted[held[held >= 0]] = False
    return lists.keep(is_wanted)


def _worst(agent: Array, rank: Array, agents: int) -> Array:
    """Each agent's last rank, or -1."""
    worst, is_last = filled(agents, -1), np.diff(agent, append=-1) != 0
    worst[agent[is_last]] = rank[is_last]
    return worst


def _with_pins(matching: Matching) -> tuple[Array, int]:
    """The places that pins take in every deviation, and how many of them improve by that.

    A pin that is not held takes the best place that it improves, and if there is none, the best place of all.
    """
    data, gains = matching.data, 0
    moves = np.where(matching.is_pinned, matching.partner, -1)
    if not data.rules:
        return moves, 0
    rank, missing = data.rank_of(data.pinned), np.flatnonzero(data.pinned >= 0)
    missing = missing[~matching.holds(data.agent_of(missing), data.pinned[missing])]
    waiting = missing[np.argsort(-rank[missing], kind="stable")].tolist()
    for must_improve in (True, False):
        for pin in list(waiting):
            agent = int(data.agent_of(np.array(pin)))
            own = np.arange(*data.first_place[agent : agent + 2])
            own = own[(moves[own] < 0) & (matching.held[own] > (rank[pin] if must_improve else -1))]
            if len(own):
                moves[own[np.argmin(matching.held[own])]], gains = data.pinned[pin], gains + must_improve
                waiting.remove(pin)
    return moves, gains


def whole_deviation_of_places(matching: Matching, moves: Array) -> Matching:
    """The moves, with each other place kept as it is where the seats allow that."""
    data, partner = matching.data, matching.partner
    movers, others = np.flatnonzero(moves >= 0), np.flatnonzero((moves < 0) & (matching.held < UNPLACED))
    others = others[data.is_open(data.agent_of(others), partner[others])] if data.rules else others
    voter, place = np.append(movers, others), np.append(moves[movers], partner[others])
    return Matching(data, fill_seats(data.voters, voter, place, data.seats))
