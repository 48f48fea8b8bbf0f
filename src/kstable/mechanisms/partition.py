"""Tan's stable partition, by Irving's eliminations, and the matchings that come from it."""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, filled, indices
from kstable.graph.jit import Kernel, helper
from kstable.market.csr import PairMarket
from kstable.mechanisms.outcome import NoMatching


class _Table(NamedTuple):
    """An entry is alive while it and its twin lie at or before their lists' `last`. `second` may lag behind.

    In a doubled market, each list is followed by a copy, whose entries are numbered higher by `copy_offset`. An entry's
    twin then lies in the other end's copy, and the reverse. The copies are not stored. Otherwise the offset is 0.
    """

    start: Array
    item: Array
    twin: Array
    copy_offset: int
    first: Array
    second: Array
    last: Array
    path: Array
    place_on_path: Array


class _Round(NamedTuple):
    """One round of proposals: who makes each, who receives it, and its entry in the receiver's list."""

    proposer: Array
    receiver: Array
    offer: Array


def stable_partition(market: PairMarket) -> Array:
    """Each agent's successor; an agent that is its own successor stays single. Ties break in list order."""
    return partition_with_entries(market, is_doubled=False)[0]


def partition_with_entries(market: PairMarket, is_doubled: bool) -> tuple[Array, Array]:
    """Each agent's successor, and its entry for that successor or -1. An entry of a copy lies beyond all the lists."""
    lists, size = market.lists, market.lists.size
    start = indices(lists.start)
    copy_offset = len(lists.item) if is_doubled else 0
    has_list = lists.lengths > 0
    table = _Table(
        start=start,
        item=lists.item,
        twin=market.twin,
        copy_offset=copy_offset,
        first=start[:-1].copy(),
        second=start[:-1].copy(),
        last=indices(np.where(has_list, start[1:] - 1 + copy_offset, -1)),
        path=filled(size, 0),
        place_on_path=filled(size, -1),
    )
    proposers = indices(np.flatnonzero(has_list))
    proposals = _Round(proposers, np.empty_like(proposers), np.empty_like(proposers))
    steps = len(lists.item) + copy_offset + size
    successor = np.arange(size, dtype=np.int32)
    _propose.sized(steps)(table, proposals, filled(size, -1))
    _eliminate_rotations.sized(steps)(table, successor)
    return successor, np.where(table.first <= table.last, table.first, -1)


def pair_off(successor: Array, beginnings: Array | None = None) -> tuple[Array, int]:
    """Pair neighbours along each cycle. Returns the matching, and how many odd cycles of 3 or more left one out.

    A cycle begins at the first of its agents among the `beginnings`, and an odd one leaves out the agent before that.
    """
    size = len(successor)
    mate = filled(size, -1)
    beginnings = np.arange(size, dtype=np.int32) if beginnings is None else beginnings
    odd_cycles = _pair_along_cycles.sized(size)(successor, beginnings, np.zeros(size, np.bool_), mate)
    return mate, odd_cycles


def partition_matching(market: PairMarket) -> Array:
    return pair_off(stable_partition(market))[0]


def stable_roommates(market: PairMarket) -> Array:
    mate, odd_cycles = pair_off(stable_partition(market))
    if odd_cycles and market.lists.has_ties():
        raise NoMatching("no stable matching exists once the lottery has broken the ties; another seed may find one")
    if odd_cycles:
        raise NoMatching("no stable matching exists", proven=True)
    return mate


@Kernel
def _pair_along_cycles(successor: Array, beginnings: Array, seen: Array, mate: Array) -> int:
    odd_cycles = 0
    for beginning in beginnings:
        agent = beginning
        while not seen[agent]:
            seen[agent] = True
            following = successor[agent]
            if seen[following]:
                odd_cycles += int(agent != beginning)
            else:
                seen[following] = True
                mate[agent] = following
                mate[following] = agent
                agent = successor[following]
    return odd_cycles


@Kernel
def _propose(table: _Table, proposals: _Round, holds: Array) -> None:
    """Each agent proposes down its list. A receiver holds its best proposal, and deletes all that follows it."""
    waiting = len(proposals.proposer)
    while waiting > 0:
        for turn in range(waiting):  # In a loop of their own, these reads wait for memory together.
            entry = table.first[proposals.proposer[turn]]
            proposals.receiver[turn] = _item(table, entry)
            proposals.offer[turn] = _twin(table, entry)
        going_on = 0
        for turn in range(waiting):
            rejected = proposals.proposer[turn]
            receiver = proposals.receiver[turn]
            if proposals.offer[turn] <= table.last[receiver]:
                table.last[receiver] = proposals.offer[turn]
                rejected = holds[receiver]
                holds[receiver] = proposals.proposer[turn]
            if rejected >= 0:
                table.first[rejected] = _after(table, rejected, table.first[rejected])
                if table.first[rejected] <= table.last[rejected]:
                    proposals.proposer[going_on] = rejected
                    going_on += 1
        waiting = going_on


@Kernel
def _eliminate_rotations(table: _Table, successor: Array) -> None:
    # Each agent's first entry is the twin of its successor's last. Rotations go until no list has three entries.
    for agent in range(len(table.first)):
        length = 0
        while _has_three(table, agent):
            while length > 0 and not _has_three(table, table.path[length - 1]):
                length = _shorten(table, length, length - 1)
            if length == 0:
                table.path[0], table.place_on_path[agent], length = agent, 0, 1
            following = _step(table, table.path[length - 1])
            while table.place_on_path[following] < 0:
                table.path[length], table.place_on_path[following] = following, length
                length += 1
                following = _step(table, following)
            length = _rotate(table, table.place_on_path[following], length)
        _shorten(table, length, 0)
    for agent in range(len(successor)):
        if table.first[agent] <= table.last[agent]:
            successor[agent] = _item(table, table.first[agent])


@helper
def _rotate(table: _Table, begin: int, length: int) -> int:
    """Eliminate the cycle at the end of the path, and return the length of the path that remains."""
    for position in range(begin, length - 1):
        if _step(table, table.path[position]) != table.path[position + 1]:
            return _shorten(table, length, 0)  # An earlier elimination has changed this part of the path.
    for position in range(begin, length):  # Each step has brought `second` up to date.
        agent = table.path[position]
        entry = table.second[agent]
        table.first[agent] = entry
        table.last[_item(table, entry)] = _twin(table, entry)
    return _shorten(table, length, begin)


@helper
def _item(table: _Table, entry: int) -> int:
    is_copy = entry >= len(table.item)
    return int(table.item[entry - is_copy * table.copy_offset])


@helper
def _twin(table: _Table, entry: int) -> int:
    is_copy = entry >= len(table.item)
    return int(table.twin[entry - is_copy * table.copy_offset] + (not is_copy) * table.copy_offset)


@helper
def _after(table: _Table, agent: int, entry: int) -> int:
    """The agent's next entry, dead or alive."""
    is_copy_next = table.copy_offset > 0 and entry + 1 == table.start[agent + 1]
    return int(table.start[agent] + table.copy_offset if is_copy_next else entry + 1)


@helper
def _second(table: _Table, agent: int) -> int:
    entry = max(table.second[agent], _after(table, agent, table.first[agent]))
    while entry <= table.last[agent] and _twin(table, entry) > table.last[_item(table, entry)]:
        entry = _after(table, agent, entry)
    table.second[agent] = entry
    return int(entry)


@helper
def _has_three(table: _Table, agent: int) -> bool:
    return bool(_second(table, agent) < table.last[agent])


@helper
def _step(table: _Table, agent: int) -> int:
    """The last choice of the agent's second choice, or -1."""
    entry = _second(table, agent)
    return _item(table, table.last[_item(table, entry)]) if entry <= table.last[agent] else -1


@helper
def _shorten(table: _Table, length: int, kept: int) -> int:
    for position in range(kept, length):
        table.place_on_path[table.path[position]] = -1
    return kept
