"""What a market must know of the rules that it holds. Their kinds stand in `rules/`, above markets and matchings."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from kstable.graph.arrays import Array

WITH_SEATS = ("house", "admissions")
WITH_TWO_RANKINGS = ("admissions", "marriage", "roommates")


@dataclass(frozen=True)
class Rule(ABC):
    """A kind is declared a dataclass only if it adds fields: each declaration slows every start."""

    name: ClassVar[str]
    models: ClassVar[tuple[str, ...]] = ("house", *WITH_TWO_RANKINGS)
    is_aim: ClassVar[bool] = False  # No matching breaks it.
    holds_in_each_sitting: ClassVar[bool] = False

    @property
    def named_agents(self) -> tuple[int, ...]:
        return ()

    @abstractmethod
    def words(self, data: Any) -> str:
        """What it demands of this `MarketData`, as a clause."""

    @abstractmethod
    def breach(self, matching: Any) -> str | None:
        """How this `Matching` breaks it, as a clause; or None."""


class Barring(Rule):
    """A rule that takes pairs out of `data.csr`, so that it binds every deviation too."""

    def allows(self, agent: Array, place: Array) -> Array:
        """Which of these pairs it leaves open. Rules about one pair are looked up together, and need not say."""
        return np.ones(len(agent), np.bool_)


@dataclass(frozen=True)
class AboutPair(Barring):
    """`place` counts among the market's objects."""

    agent: int
    place: int
