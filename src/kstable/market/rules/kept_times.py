"""At least so many pairs stay in the sitting that they were in. It comes with the wish for the fewest changes."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from kstable.market.data import MarketData
from kstable.market.errors import counted
from kstable.market.matching import Matching
from kstable.market.previous import Published
from kstable.market.rules.budget import AtLeast


@dataclass(frozen=True)
class KeptTimes(AtLeast):
    """`former` pairs agents with sittings."""

    name: ClassVar[str] = "kept_times"

    market: MarketData = field(compare=False)
    former: Published = field(compare=False)
    least: int | None = None

    @property
    def is_asked(self) -> bool:
        return False

    @property
    def value(self) -> dict[str, Any]:
        data, times = self.market, self.market.times
        assert times is not None
        place = times.object_of[self.former.place]
        rows = zip(
            self.former.agent.tolist(), place.tolist(), (self.former.place - times.first[place]).tolist(), strict=True
        )
        named = [[data.agents.texts[agent], data.objects.texts[own], sitting] for agent, own, sitting in rows]
        return {"least": self.least, "start": named}

    def spent(self, matching: Matching) -> int:
        return -int(np.count_nonzero(self.former.holds(*matching.seated())))

    def words(self, data: MarketData) -> str:
        return "as many as possible must keep their time"

    def breach(self, matching: Matching) -> str | None:
        fewer = (self.least or 0) + self.spent(matching)
        return f"{counted(fewer, 'more pair')} could" if fewer > 0 else None
