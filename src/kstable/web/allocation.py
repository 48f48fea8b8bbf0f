"""The allocation that the user works on. It goes by names, so that it outlives a change of the market."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from kstable.graph.arrays import indices
from kstable.market.data import MarketData
from kstable.market.earlier import Earlier, Published
from kstable.market.errors import InputError
from kstable.market.matching import Matching, matching_of_pairs, named_pairs, named_timetable
from kstable.web.basis import Basis

Pair = tuple[str, str, int | None]
"""An agent, an object, and with times its sitting."""
MOVED = "Moved"
_MOST_STEPS = 200


class Step(NamedTuple):
    """One change, which can be taken back. `origin` is that of the allocation before it."""

    words: str
    removed: frozenset[Pair]
    added: frozenset[Pair]
    origin: str

    @property
    def is_by_hand(self) -> bool:
        return self.words.startswith(MOVED)


@dataclass(frozen=True)
class Allocation:
    """`origin` says how it came about, and `basis` is the market that it was made for. `proof` is the last search's."""

    origin: str
    pairs: frozenset[Pair]
    basis: Basis
    steps: tuple[Step, ...] = ()
    proof: bytes = b""

    def changed(self, pairs: frozenset[Pair], words: str, origin: str) -> Self:
        step = Step(words, self.pairs - pairs, pairs - self.pairs, self.origin)
        return replace(self, origin=origin, pairs=pairs, steps=(*self.steps, step)[-_MOST_STEPS:])

    def undone(self) -> Self:
        if not self.steps:
            raise InputError("There is nothing to take back.")
        last = self.steps[-1]
        return replace(self, origin=last.origin, pairs=self.pairs - last.added | last.removed, steps=self.steps[:-1])

    def matching(self, data: MarketData) -> Matching:
        """As much of it as this market holds."""
        rows = ((data.agents.find(one), data.objects.find(other), sitting or 0) for one, other, sitting in self.pairs)
        known = sorted(row for row in rows if min(row) >= 0)
        agent, place, sitting = (indices(column) for column in np.array(known, np.int64).reshape(-1, 3).T)
        has_times = data.times is not None and all(pair[2] is not None for pair in self.pairs)
        for sittings in [sitting] * has_times + [None]:
            try:
                return matching_of_pairs(data, agent, place, sittings)
            except InputError:
                continue
        if data.both_ends_vote:
            return Matching(data, data.nobody_placed())
        return Matching(data, Earlier(data, Published(agent, place)).partner)


def pairs_of(matching: Matching) -> frozenset[Pair]:
    rows = named_timetable(matching).get("timetable") or [[*pair, None] for pair in named_pairs(matching)]
    return frozenset((agent, place, sitting) for agent, place, sitting in rows)


def in_order(pairs: frozenset[Pair]) -> list[Pair]:
    return sorted(pairs, key=lambda pair: pair[:2])
