"""As many acceptable pairs as the other rules allow."""

from dataclasses import dataclass
from typing import ClassVar

from kstable.market.data import MarketData
from kstable.market.matching import Matching
from kstable.market.rules.rule import Wish


@dataclass(frozen=True)
class MaxSize(Wish):
    """`size` counts the voters in acceptable or pinned pairs. It is 0 until the search has found it."""

    name: ClassVar[str] = "max_size"
    seeks_largest: ClassVar[bool] = True

    size: int = 0

    def words(self, data: MarketData) -> str:
        return "as many as possible must be placed on their lists"

    def breach(self, matching: Matching) -> str | None:
        size = matching.size
        return f"it places {size:,} where {self.size:,} could be" if size < self.size else None
