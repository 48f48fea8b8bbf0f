"""Preference lists as flat arrays."""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import (
    Array,
    entries_of,
    filled,
    indices,
    offsets,
    opposite_entries,
    repeats,
    row_of_entry,
    value_at,
)

UNPLACED = 1 << 30
"""The rank of having no partner, or one that is not on the list."""
_COMPILED_ENTRIES = 1_000_000  # From here on, a kernel that makes no copies repays its loading.


class Lists(NamedTuple):
    """Owner `a` lists `item[start[a]:start[a + 1]]`, best first. A lower rank is better, and equal ranks are a tie."""

    start: Array
    item: Array
    rank: Array

    @classmethod
    def ranked(cls, lengths: Array, item: Array, key: Array | None = None) -> "Lists":
        """Lists ranked 0, 1, 2 and so on. Neighbours with the same `key` are tied."""
        start = offsets(lengths)
        if key is None and len(item) and np.ptp(lengths) == 0:
            return cls(start, indices(item), np.tile(np.arange(lengths[0], dtype=np.int32), len(lengths)))
        tier = np.arange(len(item), dtype=np.int32)
        if key is not None and len(item):
            np.cumsum(key[1:] != key[:-1], dtype=np.int32, out=tier[1:])
        filled_rows = np.flatnonzero(lengths)
        tier -= np.repeat(tier[start[filled_rows]], np.asarray(lengths)[filled_rows])
        return cls(start, indices(item), tier)

    @property
    def size(self) -> int:
        return len(self.start) - 1

    @property
    def lengths(self) -> Array:
        return np.diff(self.start)

    def owners(self) -> Array:
        return row_of_entry(self.start)

    def spread(self, values: Array) -> Array:
        """Each owner's value, at each of its entries."""
        return np.repeat(values, self.lengths)

    def positions(self) -> Array:
        return np.subtract(np.arange(len(self.item)), self.spread(self.start[:-1]))

    def tier_starts(self) -> Array:
        """Which entries open a tie class."""
        opens = np.ones(len(self.item), np.bool_)
        opens[1:] = self.rank[1:] != self.rank[:-1]
        opens[self.start[:-1][self.lengths > 0]] = True
        return opens

    def tier_ends(self) -> Array:
        """For each entry, the first entry after its tie class."""
        opens = self.tier_starts()
        return indices(np.append(np.flatnonzero(opens), len(opens))[np.cumsum(opens)])

    def tiers(self) -> Array:
        """Ranks with their gaps closed."""
        return Lists.ranked(self.lengths, self.item, self.rank).rank

    def has_ties(self) -> bool:
        return not self.tier_starts().all()

    def keep(self, kept: Array) -> "Lists":
        """Only the entries marked, at their old ranks."""
        if kept.all():
            return self
        entries = np.flatnonzero(kept)
        return Lists(np.searchsorted(entries, self.start), self.item.take(entries), self.rank.take(entries))

    def rows(self, owners: Array) -> "Lists":
        start, entries = entries_of(self.start, owners)
        return Lists(start, self.item[entries], self.rank[entries])

    def tidied(self, dropped: Array) -> "Lists":
        """Without the entries marked, and with the gaps closed."""
        if not dropped.any():
            return self
        rest = self.keep(~dropped)
        return rest._replace(rank=rest.tiers())

    def repeated(self, items: int) -> Array:
        return repeats(self.start, self.item, items)

    def best_rank(self, among: Array) -> Array:
        """Each owner's best rank among the entries marked, or `UNPLACED`."""
        entries = np.flatnonzero(among)[::-1]
        best = filled(self.size, UNPLACED)
        owners = np.searchsorted(self.start, entries, side="right") - 1
        np.minimum.at(best, owners, self.rank[entries])
        return best

    def entry_of(self, owner: Array, item: Array, items: int) -> Array:
        """The entry of each pair, or -1."""
        return opposite_entries(indices(item), indices(owner), self.start, self.item, items)

    def rank_of(self, partner: Array) -> Array:
        if len(self.item) < _COMPILED_ENTRIES:
            return self.best_rank(self.item == self.spread(partner))
        return value_at(self.start, self.item, self.rank, partner, UNPLACED)
