"""The cheapest way to make room in each object: with the fewest who lose, and then the fewest moves.

It is a shortest path in the residual network of the matching. A path runs from an object to the sink: through a holder
who moves to another object or leaves, or through a free seat and its group.
"""

import heapq
from collections import defaultdict

import numpy as np

from kstable.graph.arrays import Array, entries_of, row_of_entry, totals
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.moves import NOWHERE, Shift

Cost = tuple[int, int, int]
"""Those who lose, the moves, and to break ties, how far the losers fall."""
_FREE: Cost = (0, 0, 0)


class Chains:
    """For an agent who gives up the object `vacated`, if any. Nobody leaves a pin, or takes a pair that is not open.

    Unless it `may_displace`, whoever leaves an object gets another.
    """

    def __init__(self, matching: Matching, agent: int, vacated: int, may_displace: bool) -> None:
        seats, objects = matching.data.seats, len(matching.load)
        self._objects, self._sink = objects, objects + len(seats.limit)
        load = matching.load - (np.arange(objects) == vacated)
        self.is_full, self.is_group_full = (
            load >= seats.capacity,
            (totals(seats.group, load, len(seats.limit)) >= seats.limit)[seats.group],
        )
        into = defaultdict[int, list[tuple[int, Cost, int]]](list)  # Each arc's tail, cost and mover, by its head.
        for place, group in enumerate((seats.group + objects).tolist()):
            into[place].append((group, _FREE, -1))
            into[group] += [(place, _FREE, -1)] * (not self.is_full[place])
        into[self._sink] += [
            (group, _FREE, -1) for group in np.unique(seats.group[~self.is_group_full] + objects).tolist()
        ]
        for tail, head, fall, mover in zip(
            *(part.tolist() for part in _moves(matching, agent, self._sink)), strict=True
        ):
            if may_displace or head != self._sink:
                into[head].append((tail, (int(fall > 0), 1, fall), mover))
        self._next: dict[int, tuple[int, int, Cost]] = {}
        waiting = [(_FREE, self._sink, -1, -1)]
        while waiting:
            cost, node, head, mover = heapq.heappop(waiting)
            if node not in self._next:
                self._next[node] = head, mover, cost
                for tail, (losers, moves, fall), by in into[node]:
                    if tail not in self._next:
                        heapq.heappush(waiting, ((cost[0] + losers, cost[1] + moves, cost[2] + fall), tail, node, by))

    def cost(self, place: int) -> Cost | None:
        return self._next[place][2] if place in self._next else None

    def shifts(self, place: int) -> list[Shift]:
        found = []
        while place != self._sink:
            head, mover, _ = self._next[place]
            found += [Shift(mover, place, head if head < self._objects else NOWHERE)] * (mover >= 0)
            place = head
        return found


def _moves(matching: Matching, agent: int, sink: int) -> tuple[Array, Array, Array, Array]:
    """From each object to each other one, or out: the holder who would fall the least, and by how many ranks."""
    data, lists, voter = matching.data, matching.data.csr.lists, matching.placed_voters
    voter = voter[~matching.is_pinned[voter] & (data.agent_of(voter) != agent)]
    holder, held = data.agent_of(voter), matching.held[voter].astype(np.int64)
    start, entry = entries_of(lists.start, holder)
    pair = row_of_entry(start)
    is_new = ~matching.holds(holder[pair], lists.item[entry])
    pair, entry = np.append(pair[is_new], np.arange(len(voter))), entry[is_new]
    head, rank = (
        np.append(lists.item[entry], np.full(len(voter), sink)),
        np.append(lists.rank[entry], np.full(len(voter), UNPLACED)),
    )
    tail, fall = matching.partner[voter][pair], np.maximum(rank - held[pair], 0)
    order = np.lexsort((fall, key := tail.astype(np.int64) << 32 | head))
    best = order[np.diff(key[order], prepend=-1) != 0]
    return tail[best], head[best], fall[best], holder[pair[best]]
