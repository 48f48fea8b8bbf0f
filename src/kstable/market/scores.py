"""Scores as amounts. The audit looks only at the order of a list, and a total score at these."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from numbers import Real
from typing import Any, Self

import numpy as np

from kstable.graph.arrays import Array, positions_in
from kstable.market.errors import InputError, quoted
from kstable.market.names import Names

_LARGEST_WHOLE = 10**6
_MOST_DECIMALS = 6


def whole_parts(values: Array) -> tuple[Array, float]:
    """As whole numbers, and how many of those make 1. They are exact up to six significant digits of the largest."""
    largest = float(np.abs(values).max(initial=0))
    finest = min(int(np.floor(np.log10(_LARGEST_WHOLE / largest))), 2 * _MOST_DECIMALS) if largest else 0
    for decimals in range(min(finest, 0), finest + 1):
        whole = np.rint(values * 10.0**decimals)
        if np.allclose(whole, values * 10.0**decimals, rtol=0, atol=1e-6):
            break
    return whole.astype(np.int64), 10.0**decimals


class Scores:
    """By pair, so that they outlast every change to the lists. Of a pair that stands twice, the first counts."""

    def __init__(self, agent: Array, place: Array, value: Array) -> None:
        self._keys, first = np.unique(agent.astype(np.int64) << 32 | place, return_index=True)
        self._values = value[first].astype(np.float64)

    @classmethod
    def named(cls, given: Any, agents: Names, objects: Names) -> Self:
        if not isinstance(given, Mapping) or not all(isinstance(own, Mapping) for own in given.values()):
            raise InputError('The scores must map each agent to its own, as in {"Ada": {"Bees": 9, "Maps": 4}}.')
        rows = [(agent, place, value) for agent, own in given.items() for place, value in own.items()]
        for agent, place, value in rows:
            if not isinstance(value, Real) or isinstance(value, bool) or not np.isfinite(float(value)):
                raise InputError(f"{quoted(agent)} scores {quoted(place)} as {quoted(value)}, which is not a number.")
        return cls(
            np.array([agents.number(row[0], "The scores", "agent") for row in rows], np.int64),
            np.array([objects.number(row[1], "The scores", "object") for row in rows], np.int64),
            np.array([row[2] for row in rows], float),
        )

    @cached_property
    def _whole(self) -> tuple[Array, float]:
        return whole_parts(self._values)

    @property
    def scale(self) -> float:
        return self._whole[1]

    def _find(self, agent: Array, place: Array) -> Array:
        return positions_in(self._keys, agent.astype(np.int64) << 32 | place)

    def whole(self, agent: Array, place: Array) -> Array:
        """In parts of which `scale` make 1. A pair with no score has 0."""
        return np.asarray(np.append(self._whole[0], 0)[self._find(agent, place)])

    def of(self, agent: Array, place: Array) -> list[float]:
        values = np.append(self._values, 0)[self._find(agent, place)].tolist()
        return [int(value) if value % 1 == 0 else value for value in values]

    def by_name(self, agent: Array, place: Array, agents: Sequence[Any], objects: Sequence[Any]) -> dict[Any, Any]:
        named: dict[Any, dict[Any, float]] = {}
        for one, other, value in zip(agent.tolist(), place.tolist(), self.of(agent, place), strict=True):
            named.setdefault(agents[one], {})[objects[other]] = value
        return named
