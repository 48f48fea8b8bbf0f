"""Each object runs in sittings with their own seats. Nobody holds two sittings that share a time."""

import numpy as np

from kstable.graph.arrays import entries_of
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
        load = np.bincount(sitting, minlength=len(self.seats))
        for over in np.flatnonzero(load > self.seats)[:1].tolist():
            name, times = data.objects[int(place[np.argmax(sitting == over)])], "; ".join(self.every[over].times)
            return (
                f"{quoted(name)} at {quoted(times)} holds {load[over]:,} in {counted(self.every[over].seats, 'seat')}"
            )
        start, time = self.times
        lengths, entries = entries_of(start, sitting)
        keys, uses = np.unique(
            np.repeat(agent, np.diff(lengths)).astype(np.int64) << 32 | time[entries], return_counts=True
        )
        if not len(clashes := keys[uses > 1].tolist()):
            return None
        more = f", and there are {counted(len(clashes) - 1, 'more clash', 'more clashes')}" * (len(clashes) > 1)
        return (
            f"{data.voter_name(clashes[0] >> 32)} holds two at {quoted([*self.labels][clashes[0] & 0xFFFFFFFF])}{more}"
        )
