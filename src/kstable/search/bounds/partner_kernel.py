"""Depth-first branch and bound on the partners of roommates.

A case gives each voter the best entry that it may still hold. Whatever the voter gets, it will envy all that it
prefers to that entry. So any matching of those envies is a deviation from every matching in the case, and a case with
a deviation above the ceiling is closed. Any other is split: one voter takes its best entry, or never does.

Deviations grow along alternating paths. Blossoms are not shrunk, so one may be missed, which only closes a case later.
"""

from typing import NamedTuple, Self

import numpy as np

from kstable.graph.arrays import Array, filled, indices
from kstable.graph.jit import Kernel, helper
from kstable.market.csr import PairMarket
from kstable.market.lists import UNPLACED

_UNREACHED = -2  # No path goes on with a gain this low: one pair has only two improvers.
_LOOSE_END = 100  # In the choice of a voter, this outweighs any place in a list.
_REFUSAL = 3


class Cases(NamedTuple):
    """A stack of open cases, a row for each. Only a case that makes a pair adds a row."""

    best: Array  # Each voter's best entry that is left, or the end of its list.
    is_paired: Array  # It holds that entry.
    move: Array  # Its entry in the case's deviation, or -1.

    @classmethod
    def root(cls, market: PairMarket) -> Self:
        size = market.lists.size
        best = np.tile(indices(market.lists.start[:-1]), (size // 2 + 1, 1))
        return cls(best, np.zeros(best.shape, np.bool_), np.full_like(best, -1))


class Envy(NamedTuple):
    """The market, and what each voter is sure to envy in the case at hand."""

    start: Array
    item: Array
    twin: Array
    rank: Array
    lot: Array  # The rank of the voter's best entry. It envies all that rank better.

    @classmethod
    def of(cls, market: PairMarket) -> Self:
        lists = market.lists
        return cls(lists.start, lists.item, market.twin, lists.rank, filled(lists.size, UNPLACED))


class AlternatingPath(NamedTuple):
    """At each step, a voter that the path has left without a move tries its entries in turn."""

    voter: Array
    next_entry: Array
    gain: Array  # In improvers, before the step.
    is_on_path: Array  # For each voter.
    reached: Array  # For each voter, the highest gain with which any path has left it without a move.

    @classmethod
    def empty(cls, size: int) -> Self:
        return cls(filled(size, 0), filled(size, 0), filled(size, 0), np.zeros(size, np.bool_), filled(size, 0))


@Kernel
def branch(cases: Cases, top: int, envy: Envy, path: AlternatingPath, ceiling: int, most: int) -> tuple[int, int, bool]:
    """Work on row `top` of the stack, `most` times at most.

    Returns the new top, the count of cases, and whether the row above that top holds a matching to be audited.
    """
    # Every maximal matching with at most `ceiling` improvers lies in one of the rows up to `top`, or was returned.
    count = 0
    while top >= 0 and count < most:
        count += 1
        best = cases.best[top]
        is_paired = cases.is_paired[top]
        move = cases.move[top]
        _skip_lost_entries(envy, best, is_paired)
        if _has_two_singles_who_could_pair(envy, best) or _grow_deviation(envy, path, move, ceiling) > ceiling:
            top -= 1
            continue
        voter = _voter_to_split(envy, path, best, is_paired, move)
        if voter < 0:
            return top - 1, count, True
        _push_pair(cases, top, envy, voter)
        best[voter] += 1
        top += 1
    return top, count, False


@helper
def _push_pair(cases: Cases, top: int, envy: Envy, voter: int) -> None:
    for other in range(len(envy.lot)):
        cases.best[top + 1, other] = cases.best[top, other]
        cases.is_paired[top + 1, other] = cases.is_paired[top, other]
        cases.move[top + 1, other] = cases.move[top, other]
    entry = cases.best[top, voter]
    cases.best[top + 1, envy.item[entry]] = envy.twin[entry]
    cases.is_paired[top + 1, envy.item[entry]] = True
    cases.is_paired[top + 1, voter] = True


@helper
def _is_available(envy: Envy, best: Array, is_paired: Array, entry: int) -> bool:
    other = envy.item[entry]
    return bool(not is_paired[other] and envy.twin[entry] >= best[other])


@helper
def _skip_lost_entries(envy: Envy, best: Array, is_paired: Array) -> None:
    for voter in range(len(best)):
        end = envy.start[voter + 1]
        while not is_paired[voter] and best[voter] < end and not _is_available(envy, best, is_paired, best[voter]):
            best[voter] += 1
        envy.lot[voter] = envy.rank[best[voter]] if best[voter] < end else UNPLACED


@helper
def _has_two_singles_who_could_pair(envy: Envy, best: Array) -> bool:
    """Pairing them adds no envy, so another case is at least as good."""
    for voter in range(len(best)):
        if best[voter] == envy.start[voter + 1]:
            for entry in range(envy.start[voter], envy.start[voter + 1]):
                if best[envy.item[entry]] == envy.start[envy.item[entry] + 1]:
                    return True
    return False


@helper
def _weight(envy: Envy, entry: int) -> int:
    """How many ends of the pair envy each other."""
    twin = envy.twin[entry]
    return int(envy.rank[entry] < envy.lot[envy.item[twin]]) + int(envy.rank[twin] < envy.lot[envy.item[entry]])


@helper
def _grow_deviation(envy: Envy, path: AlternatingPath, move: Array, ceiling: int) -> int:
    """Returns its improvers, once they pass the ceiling or no path adds to them."""
    improvers = 0
    for voter in range(len(move)):
        improvers += int(move[voter] >= 0 and envy.rank[move[voter]] < envy.lot[voter])
    before = -1
    while before < improvers <= ceiling:
        before = improvers
        for voter in range(len(move)):
            path.reached[voter] = _UNREACHED
        for voter in range(len(move)):
            if improvers <= ceiling:
                improvers += _augment(envy, path, move, voter)
    return improvers


@helper
def _augment(envy: Envy, path: AlternatingPath, move: Array, root: int) -> int:
    """Follow an alternating path from the root that gains improvers, if one is found. Returns the gain."""
    given_up = move[root]
    gain = 0 if given_up < 0 else -_weight(envy, given_up)
    if gain == _UNREACHED:
        return 0
    _drop_move(envy, move, root)
    step = 0
    _enter(envy, path, step, root, gain)
    while step >= 0:
        voter = path.voter[step]
        entry = path.next_entry[step]
        if _has_no_use_for(envy, voter, entry, path.gain[step]):
            path.is_on_path[voter] = False
            if step > 0:
                path.is_on_path[envy.item[move[voter]]] = False
            step -= 1
            continue
        path.next_entry[step] += 1
        other = envy.item[entry]
        gain = path.gain[step] + _weight(envy, entry)
        if gain <= 0 or path.is_on_path[other]:  # Whatever could follow would gain as much as a path of its own.
            continue
        if move[other] >= 0:
            gain -= _weight(envy, move[other])
        if gain > 0:
            _drop_move(envy, move, other)
            _follow(envy, path, move, step)
            return int(gain)
        deserted = envy.item[move[other]]
        if gain > path.reached[deserted]:
            path.reached[deserted] = gain
            path.is_on_path[other] = True
            step += 1
            _enter(envy, path, step, deserted, gain)
    if given_up >= 0:
        _make_move(envy, move, root, given_up)
    return 0


@helper
def _has_no_use_for(envy: Envy, voter: int, entry: int, gain: int) -> bool:
    """Nor for any later entry. A path that is behind needs a pair in which both ends improve."""
    return bool(entry == envy.start[voter + 1] or (gain < 0 and envy.rank[entry] >= envy.lot[voter]))


@helper
def _enter(envy: Envy, path: AlternatingPath, step: int, voter: int, gain: int) -> None:
    path.voter[step] = voter
    path.next_entry[step] = envy.start[voter]
    path.gain[step] = gain
    path.is_on_path[voter] = True


@helper
def _follow(envy: Envy, path: AlternatingPath, move: Array, last_step: int) -> None:
    for step in range(last_step + 1):
        entry = path.next_entry[step] - 1
        _make_move(envy, move, path.voter[step], entry)
        path.is_on_path[path.voter[step]] = False
        path.is_on_path[envy.item[entry]] = False


@helper
def _make_move(envy: Envy, move: Array, voter: int, entry: int) -> None:
    move[voter] = entry
    move[envy.item[entry]] = envy.twin[entry]


@helper
def _drop_move(envy: Envy, move: Array, voter: int) -> None:
    if move[voter] >= 0:
        move[envy.item[move[voter]]] = -1
        move[voter] = -1


@helper
def _voter_to_split(envy: Envy, path: AlternatingPath, best: Array, is_paired: Array, move: Array) -> int:
    """The one for which both answers are likeliest to add improvers, or -1 if every voter is settled.

    A refusal adds envy between the two ends, which counts where the deviation can spare them. Making the pair adds
    all that the other end passes over. Voters with few entries left, and with few behind them, keep the tree narrow.
    """
    chosen = -1
    highest = -UNPLACED
    for voter in range(len(best)):
        entry = best[voter]
        if is_paired[voter] or entry == envy.start[voter + 1]:
            continue
        other = envy.item[entry]
        loose_ends = int(_is_loose(path, move, voter)) + int(_is_loose(path, move, other))
        passed_over = envy.twin[entry] - best[other]
        left = 0
        for later in range(entry, envy.start[voter + 1]):
            left += int(_is_available(envy, best, is_paired, later))
        score = _LOOSE_END * loose_ends + passed_over - left - _REFUSAL * (entry - envy.start[voter])
        if score > highest:
            chosen = voter
            highest = score
    return chosen


@helper
def _is_loose(path: AlternatingPath, move: Array, voter: int) -> bool:
    """Some deviation with as many improvers gives it no move."""
    return bool(move[voter] < 0 or path.reached[voter] == 0)
