"""Distributions of strict preferences. Each can draw the top of a ranking, and rank a given set of partners."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, indices, offsets, row_of_entry, sorted_within
from kstable.graph.jit import Kernel

_DENSE = 4_000_000
_LONG = 64


class Setting(NamedTuple):
    """`rankers` rank `items`. Each side has a place in the unit square."""

    random: np.random.Generator
    rankers: Array
    items: Array
    dispersion: float
    skew: float
    correlation: float


class Culture(Protocol):
    def top(self, length: int) -> Array:
        """A row of `length` items for each ranker, best first."""

    def order(self, start: Array, item: Array) -> Array:
        """The same rows of items, each best first. They come in rising order."""


class _ByKey(ABC):
    """A ranker sorts the items by a key of its own."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting

    @abstractmethod
    def key(self, ranker: Array, item: Array) -> Array:
        """Lower is better."""

    @abstractmethod
    def sparse_top(self, length: int) -> Array:
        """As `top`, without a key for every pair."""

    def top(self, length: int) -> Array:
        rankers, items = len(self.setting.rankers), len(self.setting.items)
        if rankers * items > _DENSE and length <= _LONG and 4 * length < items:
            return self.sparse_top(length)
        blocks = np.array_split(np.arange(rankers), 1 + rankers * items // _DENSE)
        keys = (self.key(*np.broadcast_arrays(block[:, None], np.arange(items))) for block in blocks)
        return np.concatenate([indices(np.argsort(key, axis=1, kind="stable")[:, :length]) for key in keys])

    def order(self, start: Array, item: Array) -> Array:
        return indices(item[sorted_within(start, self.key(row_of_entry(start), item))])


class _Luce(_ByKey):
    """The next choice is drawn in proportion to exp(`merit`) among what is left: utility is merit plus Gumbel noise."""

    def __init__(self, setting: Setting, merit: Array) -> None:
        super().__init__(setting)
        self.merit = merit  # Falling, so that item 0 is the most wanted.

    def key(self, ranker: Array, item: Array) -> Array:
        return np.subtract(np.log(self.setting.random.standard_exponential(item.shape)), self.merit[item])

    def sparse_top(self, length: int) -> Array:
        # Drawing from the best unused item onwards, a draw is new with probability 1 / length or more.
        rankers, items, random = len(self.setting.rankers), len(self.merit), self.setting.random
        tail = -np.logaddexp.accumulate(self.merit[::-1])[::-1]
        is_flat = self.merit[0] == self.merit[-1]
        lists, first_unused = np.full((length, rankers), -1, np.int32), filled(rankers, 0)
        for place in range(length):
            rows = np.arange(rankers)
            while len(rows):
                if is_flat:
                    drawn = random.integers(items, size=len(rows))
                else:
                    target = tail[first_unused[rows]] + random.standard_exponential(len(rows))
                    order, drawn = np.argsort(target), filled(len(rows), 0)
                    drawn[order] = np.searchsorted(tail, target[order], side="right") - 1  # Far quicker in order.
                lists[place, rows] = drawn
                rows = rows[(lists[:place, slice(None) if len(rows) == rankers else rows] == drawn).any(axis=0)]
            rows = np.flatnonzero(lists[place] == first_unused)
            while len(rows):
                first_unused[rows] += 1
                rows = rows[(lists[: place + 1, rows] == first_unused[rows]).any(axis=0)]
        return np.ascontiguousarray(lists.T)


def _impartial(setting: Setting) -> Culture:
    return _Luce(setting, np.zeros(len(setting.items)))


def _plackett_luce(setting: Setting) -> Culture:
    return _Luce(setting, -setting.skew * np.log(np.arange(1, len(setting.items) + 1)))


def _correlated(setting: Setting) -> Culture:
    """Utility is sqrt(r) x common + sqrt(1 - r) x private, each of variance 1, so utilities correlate by r."""
    if setting.correlation == 1:
        return _Mallows(setting._replace(dispersion=0))
    common = -np.sort(setting.random.standard_normal(len(setting.items)))
    gumbel_deviation = np.pi / np.sqrt(6)
    return _Luce(setting, common * gumbel_deviation * np.sqrt(setting.correlation / (1 - setting.correlation)))


class _Euclidean(_ByKey):
    """Nearer is better."""

    def key(self, ranker: Array, item: Array) -> Array:
        offset = self.setting.rankers[ranker] - self.setting.items[item]
        return np.asarray(offset.real**2 + offset.imag**2)

    def sparse_top(self, length: int) -> Array:
        rankers, items = self.setting.rankers, self.setting.items
        side = max(1, int(np.sqrt(2 * len(items) / length)))
        (start, item), (_, visit) = (
            bucket((points.real * side).astype(int) * side + (points.imag * side).astype(int), side * side)
            for points in (items, rankers)
        )
        found, lists = np.zeros((len(rankers), length), np.int32), np.zeros((len(rankers), length), np.int32)
        _nearest.sized(found.size * 10)(rankers[visit], items[item], start, side, np.zeros(length), found)
        lists[visit] = item[found]
        return lists


@Kernel
def _nearest(rankers: Array, items: Array, start: Array, side: int, distance: Array, lists: Array) -> None:
    # Search a growing square of cells until nothing outside it can be nearer than the last one kept.
    for ranker in range(len(rankers)):
        x, y, reach = int(rankers[ranker].real * side), int(rankers[ranker].imag * side), 0
        while reach == 0 or (distance[-1] > (reach / side) ** 2 and reach < side):
            reach += 1
            distance[:] = np.inf
            for column in range(max(x - reach, 0), min(x + reach + 1, side)):
                for item in range(
                    start[column * side + max(y - reach, 0)], start[column * side + min(y + reach + 1, side)]
                ):
                    offset, place = rankers[ranker] - items[item], len(distance) - 1
                    squared = offset.real**2 + offset.imag**2
                    if squared < distance[place]:
                        while place > 0 and distance[place - 1] > squared:
                            distance[place], lists[ranker, place] = distance[place - 1], lists[ranker, place - 1]
                            place -= 1
                        distance[place], lists[ranker, place] = squared, item


class _Mallows:
    """A ranking's probability falls by the factor `dispersion` for each pair that it turns against the items' order."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting

    def top(self, length: int) -> Array:
        rankers = len(self.setting.rankers)
        return self._drawn(offsets(np.full(rankers, length)), np.full(rankers, len(self.setting.items))).reshape(
            rankers, length
        )

    def order(self, start: Array, item: Array) -> Array:
        return indices(item[self._drawn(start, np.diff(start)) + np.repeat(start[:-1], np.diff(start))])

    def _drawn(self, start: Array, items: Array) -> Array:
        """Each next choice skips a truncated geometric number of the best that are left."""
        row, dispersion = row_of_entry(start), self.setting.dispersion
        left, chance = items[row] - (np.arange(len(row)) - start[row]), self.setting.random.random(len(row))
        skips = (
            np.zeros(len(row))
            if dispersion == 0
            else np.log1p(chance * np.expm1(left * np.log(dispersion))) / np.log(dispersion)
        )
        picks = indices(np.minimum(skips, left - 1))
        _pick.sized(len(picks) + int(picks.sum()))(start, picks, np.arange(items.max(initial=0), dtype=np.int32))
        return picks


@Kernel
def _pick(start: Array, picks: Array, order: Array) -> None:
    for row in range(len(start) - 1):
        disturbed = 0
        for place in range(start[row + 1] - start[row]):
            source = place + picks[start[row] + place]
            picks[start[row] + place], disturbed = order[source], max(disturbed, source + 1)
            for position in range(source, place, -1):
                order[position] = order[position - 1]
        for position in range(disturbed):
            order[position] = position


CULTURES: dict[str, Callable[[Setting], Culture]] = {
    "impartial": _impartial,
    "mallows": lambda setting: _impartial(setting) if setting.dispersion == 1 else _Mallows(setting),
    "plackett-luce": _plackett_luce,
    "euclidean": _Euclidean,
    "correlated": _correlated,
}
