"""Nobody is worse off than in a given matching."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from kstable.market.data import MarketData
from kstable.market.earlier import Earlier
from kstable.market.errors import InputError
from kstable.market.matching import Matching, named_pairs
from kstable.market.rules.rule import Offer, Wish, voters_in_words


@dataclass(frozen=True)
class NoLosers(Wish):
    name: ClassVar[str] = "no_losers"
    offer: ClassVar[Offer] = Offer(
        "Nobody is worse off than in --start.", "Nobody is worse off than now", needs_start=True
    )

    start: Matching = field(compare=False)

    @classmethod
    def asked(cls, value: Any, start: Matching | None) -> Self:
        if start is None:
            raise InputError("--no-losers needs the matching that nobody may fall below. Give it with --start.")
        if isinstance(start, Earlier):  # Nobody may lose, even where the seats no longer hold them all.
            partner = start.data.nobody_placed()
            partner[start.was.agent] = start.was.place
            start = Matching(start.data, partner)
        return cls(start)

    @property
    def value(self) -> list[list[str]]:
        return named_pairs(self.start)

    def words(self, data: MarketData) -> str:
        return "nobody may be worse off than at the start"

    def breach(self, matching: Matching) -> str | None:
        losers = np.flatnonzero(matching.held > self.start.held).tolist()
        return f"{voters_in_words(matching.data, losers)} {'is' if len(losers) == 1 else 'are'}" if losers else None
