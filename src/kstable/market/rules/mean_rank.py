"""The mean rank of those who hold something on their list is at most so much. A first choice counts 1."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rules.budget import Budget

DECIMALS = 4
_DECIMAL = r"[0-9]{1,9}(?:\.[0-9]{0,20})?"
_LARGEST_DENOMINATOR = 10**6  # Of a mean that is given as a float, such as 4 / 3.


@dataclass(frozen=True)
class MeanRank(Budget):
    """Without a `mean`, the total rank may exceed the least by the share `slack`.

    Where the same number are `listed` in every matching, a pair costs its rank. Otherwise `listed` is 0, and it costs
    its rank less the mean. A `mean` that `is_rounded` was given in decimals, and is compared with the figure as shown.
    """

    name: ClassVar[str] = "mean_rank"
    seeks_largest: ClassVar[bool] = True

    mean: Fraction | None = None
    slack: Fraction = Fraction(0)
    listed: int | None = None
    is_rounded: bool = False

    @classmethod
    def asked(cls, value: Any, start: Matching | None) -> Self:
        text = str(value).replace(" ", "")
        if text == "best":
            return cls()
        if re.fullmatch(rf"\+{_DECIMAL}%", text):
            return cls(slack=Fraction(text[1:-1]) / 100)
        if re.fullmatch(r"[0-9]{1,12}/[1-9][0-9]{0,8}", text):
            return cls(Fraction(text))
        if re.fullmatch(_DECIMAL, text):
            return cls(Fraction(text).limit_denominator(_LARGEST_DENOMINATOR), is_rounded=True)
        raise InputError(f"The mean rank is {quoted(value)}; it must be a number such as 1.5, 'best', or such as +5%.")

    @property
    def value(self) -> str:
        assert self.mean is not None
        return f"{self.mean.numerator}/{self.mean.denominator}"

    def costs(self, agent: Array, place: Array, rank: Array) -> Array:
        choice = rank.astype(np.int64) + 1
        if self.listed == 0 and self.mean is not None:
            choice = choice * self.mean.denominator - self.mean.numerator
        return np.where(rank < UNPLACED, choice, 0)

    @property
    def limit(self) -> int | None:
        return None if self.mean is None or self.listed is None else math.floor(self.mean * self.listed)

    def unlimited(self) -> Self:
        return replace(self, mean=None, slack=Fraction(0), is_rounded=False)

    @property
    def depends_on_limit(self) -> bool:
        return self.listed == 0

    def among_those_like(self, matching: Matching, places_all: bool) -> Self:
        """With `places_all`, any number may hold a listing that is not returned."""
        listed = 0 if places_all and len(self.charges_off_list(matching.data)) else sum(rank_profile(matching))
        if self.mean is None or not listed:
            return replace(self, listed=listed)
        total = math.floor(self.mean * listed)
        total += self.is_rounded and round((total + 1) / listed, DECIMALS) <= float(self.mean)
        return replace(self, mean=Fraction(total, listed), listed=listed, is_rounded=False)

    def at_most(self, spent: int) -> Self:
        return replace(self, mean=Fraction(spent, self.listed or 1))

    def given_least(self, cheapest: Matching) -> Self:
        profile = rank_profile(cheapest)
        total = math.floor(total_rank(profile) * (1 + self.slack))
        return replace(self, mean=Fraction(total, sum(profile) or 1), slack=Fraction(0))

    def nearest(self, cheapest: Matching) -> str:
        profile = rank_profile(cheapest)
        return f"the least mean rank is {mean_rank(profile)}, with a total rank of {total_rank(profile):,}"

    def words(self, data: MarketData) -> str:
        if self.mean is None:
            return "the mean rank must be near the least"
        return f"the mean rank may be at most {round(float(self.mean), DECIMALS)}"

    def breach(self, matching: Matching) -> str | None:
        profile = rank_profile(matching)
        if self.mean is None or self.is_rounded or total_rank(profile) <= self.mean * sum(profile):
            return None
        return f"it is {mean_rank(profile)}"


def rank_profile(matching: Matching) -> tuple[int, ...]:
    return tuple(np.bincount(matching.held[matching.held < UNPLACED]).tolist())


def total_rank(profile: tuple[int, ...]) -> int:
    return sum(rank * count for rank, count in enumerate(profile, 1))


def mean_rank(profile: tuple[int, ...]) -> float | None:
    """Among the voters who have a partner from their list."""
    return round(total_rank(profile) / sum(profile), DECIMALS) if profile else None
