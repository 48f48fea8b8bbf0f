"""This pair is made, even if it is not listed. Every deviation holds it too."""

from typing import ClassVar

from kstable.market.data import MarketData
from kstable.market.errors import counted, quoted
from kstable.market.matching import Matching
from kstable.market.rules.rule import PairRule, lot_in_words


class Pin(PairRule):
    name: ClassVar[str] = "pin"

    def words(self, data: MarketData) -> str:
        return f"{data.voter_name(self.agent)} is pinned to {quoted(data.objects[self.place])}"

    def words_with_seats(self, data: MarketData) -> str:
        seats = int(data.seats.capacity[self.place])
        room = "one seat" if seats == 1 else counted(seats, "seat")
        return self.words(data) if data.both_ends_vote else f"{self.words(data)}, which has {room}"

    def breach(self, matching: Matching) -> str | None:
        return None if self.is_made(matching) else lot_in_words(matching, self.agent)
