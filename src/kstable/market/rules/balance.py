"""In every object that runs, and with times every sitting, a number's mean is near its mean over everyone."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.matching import Matching
from kstable.market.rules.tally import Tally, TallyRule, others_too
from kstable.market.scores import whole_parts

_LARGEST_WEIGHT = 1 << 28


@dataclass(frozen=True)
class Balance(TallyRule):
    """An agent whose value is None counts in no mean. `label` names the column."""

    name: ClassVar[str] = "balance"
    takes_values: ClassVar[bool] = True

    values: tuple[float | None, ...]
    distance: float
    label: str = field(default="", compare=False)

    @classmethod
    def of_row(cls, data: MarketData, names: Sequence[Any]) -> Self:
        if len(names) not in (2, 3) or not isinstance(names[0], Mapping) or not names[0]:
            raise InputError(
                'balance takes the agents\' numbers and a distance, as in ("balance", {"Ada": 70, "Ben": 55}, 5). '
                "For a column of a sheet, use `balance`."
            )
        values: list[float | None] = [None] * len(data.agents)
        for name, value in names[0].items():
            values[data.agents.number(name, "it", "agent")] = _number(value, f"the value of {quoted(name)}")
        if (distance := _number(names[1], "the distance")) < 0:
            raise InputError("the distance of a balance cannot be negative.")
        return cls(tuple(values), distance, *map(str, names[2:]))

    def row(self, agents: Sequence[Any], objects: Sequence[Any]) -> list[Any]:
        named = {name: value for name, value in zip(agents, self.values, strict=True) if value is not None}
        return [self.name, named, self.distance, self.label]

    @cached_property
    def _numbers(self) -> Any:
        return np.array(self.values, float)

    def tallies(self, agents: int) -> list[Tally]:
        is_known = ~np.isnan(self._numbers)
        above_least = np.where(is_known, self._numbers - np.nanmin(self._numbers), 0)
        whole = whole_parts(np.append(above_least, min(self.distance, above_least.max())))[0]
        values, distance = whole[:-1], int(whole[-1])
        # The mean is exact, unless so many have such long numbers that a weight would not fit.
        mean = Fraction(int(values.sum()), int(is_known.sum())).limit_denominator(
            _LARGEST_WEIGHT // int(whole.max() + 1)
        )
        off, allowed = values * mean.denominator - mean.numerator, distance * mean.denominator
        weights = (np.where(is_known, sign * off - allowed, 0) for sign in (1, -1))
        return [Tally(weight // max(np.gcd.reduce(weight), 1), 0) for weight in weights]

    def words(self, data: MarketData) -> str:
        mean = f"the mean {self.label or 'value'}"
        return f"in everything that runs, {mean} must be within {self.distance:g} of {np.nanmean(self._numbers):.4g}"

    def breach(self, matching: Matching) -> str | None:
        if not (failing := self.failing_sittings(matching)):
            return None
        agent, sitting = matching.seated()
        mean = np.nanmean(self._numbers[agent[sitting == failing[0]]])
        return f"{quoted(matching.data.sitting_name(failing[0]))} has {mean:.4g}{others_too(failing)}"


def _number(given: Any, what: str) -> float:
    with suppress(ValueError, OverflowError):
        if isinstance(given, Real | str) and not isinstance(given, bool) and math.isfinite(number := float(given)):
            return number
    raise InputError(f"{what} is {quoted(given)}, which is not a number.")
