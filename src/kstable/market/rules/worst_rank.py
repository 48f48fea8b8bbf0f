"""Nobody holds worse than an R-th choice, counted on the list as written, pins aside."""

import re
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rules.rule import Wish, voters_in_words


@dataclass(frozen=True)
class WorstRank(Wish):
    """A first choice counts 1. A `limit` of None asks for the best, which the search then finds."""

    name: ClassVar[str] = "worst_rank"
    seeks_largest: ClassVar[bool] = True

    limit: int | None = None

    @classmethod
    def asked(cls, value: Any, start: Matching | None) -> Self:
        if isinstance(value, str) and value == "best":
            return cls()
        if not re.fullmatch(r"0*[1-9][0-9]{0,8}", str(value)):
            raise InputError(f"The worst rank is {quoted(value)}; it must be a whole number from 1, or 'best'.")
        return cls(int(value))

    @property
    def value(self) -> int | str:
        return self.limit or "best"

    def words(self, data: MarketData) -> str:
        return f"nobody may hold worse than choice {self.limit:,}" if self.limit else "nobody may be off their list"

    def breach(self, matching: Matching) -> str | None:
        voters = np.flatnonzero(_counts(matching) & (matching.held >= (self.limit or UNPLACED)))
        below = np.unique(matching.data.agent_of(voters)).tolist()
        verb = "does" if len(below) == 1 else "do"
        return f"{voters_in_words(matching.data, below)} {verb}" if below else None


def worst_rank(matching: Matching) -> int | None:
    """Among those who hold a partner from their list, pins aside."""
    ranks = matching.held[_counts(matching) & (matching.held < UNPLACED)]
    return int(ranks.max()) + 1 if len(ranks) else None


def _counts(matching: Matching) -> Array:
    return np.asarray((matching.partner >= 0) & ~matching.is_pinned)
