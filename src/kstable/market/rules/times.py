"""Each object runs in sittings with their own seats. Nobody holds two sittings that share a time."""

from collections.abc import Iterator

import numpy as np

from kstable.graph.arrays import Array, entries_of
from kstable.market.data import MarketData
from kstable.market.errors import counted, quoted
from kstable.market.matching import Matching
from kstable.market.timetable import Timetable


class Times(Timetable):
    def words(self, data: MarketData) -> str:
        return "every sitting must keep its seats, and nobody may hold two at one time"

    def breach(self, matching: Matching) -> str | None:
        if matching.sitting is None:
            return None
        data, (agent, place) = matching.data, matching.numbered()
        sitting = self.first[place] + matching.sitting[matching.partner >= 0]
        return ", and ".join([*self._overfull(data, sitting), *self._clashes(data, agent, sitting)]) or None

    def _overfull(self, data: MarketData, sitting: Array) -> Iterator[str]:
        load = np.bincount(sitting, minlength=len(self.seats))
        if over := np.flatnonzero(load > self.seats).tolist():
            name, (seats, times) = (
                data.objects[int(np.searchsorted(self.first, over[0], "right")) - 1],
                self.every[over[0]],
            )
            yield f"{quoted(name)} at {quoted('; '.join(times))} holds {load[over[0]]:,} in {counted(seats, 'seat')}"
            yield from [f"{counted(len(over) - 1, 'more sitting is', 'more sittings are')} too full"] * (len(over) > 1)

    def _clashes(self, data: MarketData, agent: Array, sitting: Array) -> Iterator[str]:
        start, time = self.times
        lengths, entries = entries_of(start, sitting)
        keys, uses = np.unique(
            np.repeat(agent, np.diff(lengths)).astype(np.int64) << 32 | time[entries], return_counts=True
        )
        if clashes := keys[uses > 1].tolist():
            yield f"{data.voter_name(clashes[0] >> 32)} holds two at {quoted([*self.labels][clashes[0] & 0xFFFFFFFF])}"
            yield from [f"there are {counted(len(clashes) - 1, 'more clash', 'more clashes')}"] * (len(clashes) > 1)
