"""These agents hold the same object, or none of them is placed."""

from typing import ClassVar

from kstable.market.data import MarketData
from kstable.market.matching import Matching
from kstable.market.rules.rule import SetRule, lot_in_words, voters_in_words


class Together(SetRule):
    name: ClassVar[str] = "together"

    def words(self, data: MarketData) -> str:
        return f"{voters_in_words(data, self.agents)} must be together"

    def breach(self, matching: Matching) -> str | None:
        first = self.agents[0]
        for other in self.agents:
            if matching.partner[other] != matching.partner[first]:
                return f"{lot_in_words(matching, first)} and {lot_in_words(matching, other)}"
        return None
