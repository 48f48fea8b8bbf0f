"""The scores of all pairs add up to at least so much. They are the market's own, or else weights for the ranks."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.constraints import WITH_SEATS
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rules.budget import Budget
from kstable.market.rules.rule import Wish
from kstable.market.scores import Scores, whole_parts

_DECIMAL = r"[0-9]{1,18}(?:\.[0-9]{0,20})?"


@dataclass(frozen=True)
class Weights(Wish):
    """The score of each rank. The last serves for all later ranks. It binds nothing by itself."""

    name: ClassVar[str] = "weights"
    models: ClassVar[tuple[str, ...]] = WITH_SEATS
    is_aim: ClassVar[bool] = True

    scores: tuple[float, ...] = ()

    @classmethod
    def asked(cls, value: Any, start: Matching | None) -> Self:
        words = [str(word).strip() for word in (value if isinstance(value, list | tuple) else str(value).split(","))]
        if not all(re.fullmatch(f"-?{_DECIMAL}", word) for word in words):
            raise InputError(f"The weights are {quoted(value)}; they must be numbers, as in 10,6,3.")
        if (scores := list(map(float, words))) != sorted(scores, reverse=True):
            raise InputError(f"The weights are {quoted(value)}. They are scores, so a later choice cannot have more.")
        return cls(tuple(scores))

    @property
    def value(self) -> str:
        return ",".join(np.format_float_positional(score, trim="-") for score in self.scores)

    def words(self, data: MarketData) -> str:
        return f"the choices score {self.value.replace(',', ', ')}"

    def breach(self, matching: Matching) -> None:
        return None


@dataclass(frozen=True)
class TotalScore(Budget):
    """Without a `least`, the total may fall below the best by the share `slack`."""

    name: ClassVar[str] = "total_score"
    seeks_largest: ClassVar[bool] = True

    least: Fraction | None = None
    slack: Fraction = Fraction(0)
    scores: Scores | Weights = field(default=Weights(), compare=False)

    @classmethod
    def asked(cls, value: Any, start: Matching | None) -> Self:
        text = str(value).replace(" ", "")
        if text == "best":
            return cls()
        if re.fullmatch(f"-{_DECIMAL}%", text):
            return cls(slack=Fraction(text[1:-1]) / 100)
        if re.fullmatch(f"-?(?:{_DECIMAL}|[0-9]{{1,30}}/[1-9][0-9]{{0,20}})", text):
            return cls(Fraction(text))
        raise InputError(f"The total score is {quoted(value)}; it must be a number, 'best', or such as -5%.")

    def in_market(self, data: MarketData, beside: Sequence[Wish]) -> Self:
        if (scores := scores_of(data, beside)) is None:
            raise InputError(
                "`total_score` needs scores, and these lists have none. Give the ranks some with `weights`."
            )
        return replace(self, scores=scores)

    @property
    def _scale(self) -> Fraction:
        scale = self.scores.scale if isinstance(self.scores, Scores) else whole_parts(np.array(self.scores.scores))[1]
        return Fraction(10) ** round(math.log10(scale))

    @property
    def value(self) -> str:
        return str(self.least)

    def costs(self, agent: Array, place: Array, rank: Array) -> Array:
        if isinstance(self.scores, Scores):
            return np.where(rank < UNPLACED, -self.scores.whole(agent, place), 0)
        weights = whole_parts(np.array(self.scores.scores))[0]
        return np.where(rank < UNPLACED, -weights[np.minimum(rank, len(weights) - 1)], 0)

    def total(self, matching: Matching) -> float:
        return _plain(-self.spent(matching) / self._scale)

    @property
    def limit(self) -> int | None:
        return None if self.least is None else -math.ceil(self.least * self._scale)

    def at_most(self, spent: int) -> Self:
        return replace(self, least=-spent / self._scale, slack=Fraction(0))

    def unlimited(self) -> Self:
        return replace(self, least=None, slack=Fraction(0))

    def given_least(self, cheapest: Matching) -> Self:
        spent = self.spent(cheapest)
        return self.at_most(spent + math.floor(abs(spent) * self.slack))

    def nearest(self, cheapest: Matching) -> str:
        return f"the best total score is {self.total(cheapest):,}"

    def words(self, data: MarketData) -> str:
        if self.least is None:
            return "the total score must be near the best"
        return f"the total score must be at least {_plain(self.least):,}"

    def breach(self, matching: Matching) -> str | None:
        return (
            f"it is {self.total(matching):,}" if self.limit is not None and self.spent(matching) > self.limit else None
        )


def _plain(number: Fraction) -> float:
    return int(number) if number.denominator == 1 else float(number)


def scores_of(data: MarketData, wishes: Sequence[Wish]) -> Scores | Weights | None:
    return next((wish for wish in wishes if isinstance(wish, Weights)), data.scores)


def total_score(matching: Matching, wishes: Sequence[Wish] = ()) -> float | None:
    scores = scores_of(matching.data, wishes)
    return None if scores is None else TotalScore(scores=scores).total(matching)
