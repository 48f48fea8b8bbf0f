"""The lane that proves lower bounds, and finds matchings on the way."""

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.flat import SeatMarket
from kstable.search.branching import Tree, converge
from kstable.search.cores import Core, ladder
from kstable.search.cover import content_matching
from kstable.search.exact import Piece
from kstable.search.pair_programme import bipartition, pair_programme
from kstable.search.problem import Problem
from kstable.search.race import Lane, Standing
from kstable.search.relaxation import Relaxation
from kstable.search.seat_programme import seat_programme

SMALL = 2_500
"""Up to this many entries, CP-SAT is tried before anything is compiled."""
LARGEST_EXACT = 40_000
FIRST_EFFORT = 1.0
_ENTRIES_PER_OBJECT = 30
"""From here on, our own branching on objects beats CP-SAT."""


def prove(problem: Problem, lane: Lane) -> None:
    """Returns when nothing is left that it could do."""
    built: list[_Rung] = []
    higher = map(_Rung, ladder(problem))

    def rungs() -> Iterator[_Rung]:
        yield from list(built)
        for rung in higher:
            built.append(rung)
            yield rung

    for round_number in itertools.count():
        effort, worked, is_spent = FIRST_EFFORT * 3**round_number, False, False
        for rung in rungs():
            # Rungs of small pieces always get their turn, since any of them may settle it cheaply.
            began, is_small = lane.clock, rung.core.piece_entries.max() <= SMALL
            if rung.is_promising(lane.standing()) and (is_small or not is_spent):
                worked |= rung.work(effort, lane)
                is_spent |= lane.clock - began >= effort * 0.9
            elif rung.is_new and is_small:
                worked |= rung.work(FIRST_EFFORT / 4, lane)
            if is_spent and rung.core.entries > LARGEST_EXACT:
                break
        if not worked:
            return


class _Rung:
    def __init__(self, core: Core) -> None:
        self.core, self.is_new = core, True
        self._absorbed: Array | None = None
        self._relaxed = core.entries <= SMALL
        self._pieces: dict[int, Piece] = {}
        self._trees: dict[int, Tree] = {}
        self._proven: dict[object, int] = {}

    def is_promising(self, standing: Standing) -> bool:
        """Whether this core could prove nearly all that is left to prove."""
        core, k = self.core, self.core.problem.k
        if standing.partner is not self._absorbed:
            core.absorb(standing.partner)
            self._absorbed = standing.partner
        goal = standing.improvers if k is None else k
        return core.is_last or bool(goal - core.upper.sum() <= (goal - standing.bound) // 8 * (k is None))

    def work(self, effort: float, lane: Lane) -> bool:
        """Returns whether there was anything to do."""
        core, until, before = self.core, min(lane.clock + effort, lane.race.effort), self.core.upper.sum() + self.is_new
        self.is_new, began = False, lane.clock
        try:
            if not self._relaxed and not all(map(self._suits_branching, self._open())):
                self._relax(lane, until)
            self._search(lane, until)
        finally:  # Also when the time is up: what was found so far still counts.
            lane.prove(int(core.lower.sum()))
            if core.upper.sum() < before:
                core.problem.submit(lane, core.lifted())
        return lane.clock > began

    def _open(self) -> list[int]:
        core = self.core
        numbers = np.flatnonzero(core.lower < core.upper)
        return [int(number) for number in numbers[np.argsort(core.piece_entries[numbers], kind="stable")]]

    def _suits_branching(self, number: int) -> bool:
        entries = int(self.core.piece_entries[number])
        return SMALL < entries <= 300_000 and entries >= _ENTRIES_PER_OBJECT * int(self._coverable_objects[number]) > 0

    @cached_property
    def _coverable_objects(self) -> Array:
        core = self.core
        piece_of = np.full(len(core.coverable), -1)
        if isinstance(core.market, SeatMarket):
            piece_of[core.market.lists.item] = core.market.lists.spread(core.piece)
        return np.bincount(piece_of[core.coverable & (piece_of >= 0)], minlength=len(core.lower))

    def _search(self, lane: Lane, until: float) -> None:
        core, numbers = self.core, self._open() if lane.clock < until else []
        remaining = int(core.piece_entries[numbers].sum())
        for number in numbers:
            entries = int(core.piece_entries[number])
            share, remaining = (until - lane.clock) * max(entries / remaining, 0.25), remaining - entries
            if share <= 0 or (entries > LARGEST_EXACT and not self._suits_branching(number)):
                continue
            lane.check()
            piece = self._pieces.pop(number, None) or Piece(core, number)
            if piece.is_open and self._suits_branching(number) and isinstance(piece.market, SeatMarket):
                tree = self._trees[number] = self._trees.get(number) or Tree(piece, piece.market)
                if tree.can_grow:
                    tree.search(share, lane)
                    share = 0
            piece.prove(self._proven.get(shape := piece.shape(), 0))
            if piece.is_open and share > 0 and entries <= LARGEST_EXACT:
                piece.search(share, lane)
            self._proven[shape] = int(core.lower[number])
            if piece.is_open:
                self._pieces[number] = piece

    @cached_property
    def _relaxation(self) -> tuple[Relaxation, Array]:
        core = self.core
        if isinstance(core.market, SeatMarket):
            programme, covers = seat_programme(core.market, core.piece, core.coverable, core.placed)
            return Relaxation(programme), covers
        programme = pair_programme(
            core.market, core.piece, [bipartition(core.market)], core.placed, ceiling=None
        ).programme
        return Relaxation(programme), np.zeros(0, np.int32)

    def _relax(self, lane: Lane, until: float) -> None:
        core, (relaxation, covers) = self.core, self._relaxation
        while not self._relaxed and lane.clock < until:
            goal = int(core.upper.sum())
            self._relaxed = converge(
                relaxation, lane, min(until, lane.clock + 1), goal, 0.05 + goal / 20_000 + len(core.lower)
            )
            np.maximum(core.lower, relaxation.bounds(), out=core.lower)
            lane.prove(int(core.lower.sum()))
        if isinstance(core.market, SeatMarket) and not core.problem.has_slow_flows:
            for threshold in (0.4, 0.6):
                lane.check()
                core.absorb(
                    content_matching(
                        core.market, np.append(relaxation.values, 0)[covers] > threshold, core.placed is not None
                    )
                )
        if self._relaxed:
            del self._relaxation
