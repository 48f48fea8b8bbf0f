"""Tan's stable partition, by Irving's eliminations, and the matchings that come from it."""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, filled
from kstable.graph.jit import Kernel, helper
from kstable.market.flat import PairMarket
from kstable.mechanisms.outcome import NoMatching


class _Table(NamedTuple):
    """An entry is alive while it and its twin lie at or before their lists' `last`. The other pointers lag behind."""

    item: Array
    twin: Array
    first: Array
    second: Array
    last: Array
    proposers: Array
    is_proposer: Array
    path: Array
    place_on_path: Array
    cut: Array


def stable_partition(market: PairMarket) -> Array:
    """Each agent's successor; an agent that is its own successor stays single. Ties break in list order."""
    lists, size = market.lists, market.lists.size
    first = lists.start[:-1]
    table = _Table(
        item=lists.item,
        twin=market.twin,
        first=first.copy(),
        second=first.copy(),
        last=lists.start[1:] - 1,
        proposers=np.arange(size, dtype=np.int32),
        is_proposer=np.ones(size, np.bool_),
        path=filled(size, 0),
        place_on_path=filled(size, -1),
        cut=filled(size, 0),
    )
    successor = np.arange(size, dtype=np.int32)
    _eliminate.sized(len(lists.item) + size)(table, successor)
    return successor


def pair_off(successor: Array) -> tuple[Array, int]:
    """Pair neighbours along each cycle. Returns the matching, and how many odd cycles of 3 or more left one out."""
    following, mate, seen, odd_cycles = successor.tolist(), [-1] * len(successor), [False] * len(successor), 0
    for agent in range(len(following)):
        cycle = []
        while not seen[agent]:
            seen[agent] = True
            cycle.append(agent)
            agent = following[agent]
        odd_cycles += len(cycle) > 1 and len(cycle) % 2
        for one, other in zip(cycle[::2], cycle[1::2], strict=False):
            mate[one], mate[other] = other, one
    return np.array(mate, np.int32), odd_cycles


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
def _eliminate(table: _Table, successor: Array) -> None:
    # After `_propose`, i is last for j exactly when j is first for i. Rotations go until no list has three entries.
    _propose(table, len(successor))
    for agent in range(len(successor)):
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
        if _first(table, agent) <= table.last[agent]:
            successor[agent] = table.item[table.first[agent]]


@helper
def _rotate(table: _Table, begin: int, length: int) -> int:
    """Eliminate the cycle at the end of the path, and return the length of the path that remains."""
    for position in range(begin, length):
        agent = table.path[position]
        if position + 1 < length and _step(table, agent) != table.path[position + 1]:
            return _shorten(table, length, 0)  # An earlier elimination has changed this part of the path.
        table.cut[position] = table.twin[_second(table, agent)]
    waiting = 0
    for position in range(begin, length):
        waiting = _cut_after(table, table.cut[position], waiting)
    _propose(table, waiting)
    return _shorten(table, length, begin)


@helper
def _propose(table: _Table, waiting: int) -> None:
    while waiting > 0:
        waiting -= 1
        agent = table.proposers[waiting]
        table.is_proposer[agent] = False
        if _first(table, agent) <= table.last[agent]:
            waiting = _cut_after(table, table.twin[table.first[agent]], waiting)


@helper
def _cut_after(table: _Table, entry: int, waiting: int) -> int:
    """Delete what follows `entry` in its list. Whoever loses a first choice must propose again."""
    owner = table.item[table.twin[entry]]
    for deleted in range(entry + 1, table.last[owner] + 1):
        other = table.item[deleted]
        if table.twin[deleted] == table.first[other] and not table.is_proposer[other]:
            table.proposers[waiting], table.is_proposer[other] = other, True
            waiting += 1
    table.last[owner] = min(table.last[owner], entry)
    return waiting


@helper
def _alive_from(table: _Table, agent: int, entry: int) -> int:
    while entry <= table.last[agent] and table.twin[entry] > table.last[table.item[entry]]:
        entry += 1
    return entry


@helper
def _first(table: _Table, agent: int) -> int:
    entry = _alive_from(table, agent, table.first[agent])
    table.first[agent] = entry
    return entry


@helper
def _second(table: _Table, agent: int) -> int:
    entry = _alive_from(table, agent, max(table.second[agent], _first(table, agent) + 1))
    table.second[agent] = entry
    return entry


@helper
def _has_three(table: _Table, agent: int) -> bool:
    return bool(_second(table, agent) < table.last[agent])


@helper
def _step(table: _Table, agent: int) -> int:
    """The last choice of the agent's second choice, or -1."""
    entry = _second(table, agent)
    return int(table.item[table.last[table.item[entry]]]) if entry <= table.last[agent] else -1


@helper
def _shorten(table: _Table, length: int, kept: int) -> int:
    for position in range(kept, length):
        table.place_on_path[table.path[position]] = -1
    return kept
