"""Columns of numbers that stand beside a grid: a student's number, a postcode, a year or a quota."""

from collections.abc import Sequence
from statistics import median_low

import numpy as np

from kstable.formats.detect.clues import Clues
from kstable.formats.detect.questions import doubt
from kstable.formats.detect.survey import rank_runs
from kstable.graph.arrays import Array

_DWARFS = 20  # Times the usual column's largest number. With four digits too, no score is like that.
_OWN_SCALE = 3  # Times the usual column's largest number, or that part of it.
_FEWEST_ROWS = 4
_EDGE = 3  # Facts stand within so many columns of either end of a grid.
_RANKS = 0.8


def without_dwarfing(clues: Clues, columns: list[int]) -> list[int]:
    if len(columns) < 3:
        return columns
    values = clues.values(columns)
    filled = ~np.isnan(values).all(axis=0)
    if not filled.any():
        return columns
    low, high = np.nanmin(values[:, filled], axis=0), np.nanmax(values[:, filled], axis=0)
    dwarfing = np.array(columns)[filled][low >= max(1000, _DWARFS * median_low(high))].tolist()
    return [column for column in columns if column not in dwarfing or _is_known(clues, column)]


def doubt_own_scale(clues: Clues, columns: list[int], titles: Sequence[str]) -> tuple[str, ...]:
    if len(columns) < 3 or clues.rows.height < _FEWEST_ROWS:
        return ()
    values, items = clues.values(columns), clues.context.items
    named = items.find(titles) >= 0 if items else np.zeros(len(columns), np.bool_)
    if named.all() or rank_runs(values) >= _RANKS:
        return ()
    odd = _spoiling_ranks(values) or _off_scale(values)
    if not odd and 2 * named.sum() > len(named) and items and named.sum() == len(items):
        odd = [place for place in np.flatnonzero(~named).tolist() if not named[:place].any() or not named[place:].any()]
    odd = [columns[place] for place in odd if not named[place]]
    if not odd:
        return ()
    rest = [column for column in columns if column not in odd]
    options = [("leave that out", clues.just(rest))]
    if len(odd) > 1:
        options += [(f"leave out only {clues.sheet.title(c)}", clues.just([k for k in columns if k != c])) for c in odd]
    options.append(("keep it as an object", clues.just(columns)))
    titles = list(map(clues.sheet.title, odd))
    text = (
        f"{clues.name}: {' and '.join(titles)} may not be an object: its numbers or its heading are unlike the grid's."
    )
    return doubt(clues.question(text, options, sorted([*rest[:3], *odd])), clues.columns is not None)


def _is_known(clues: Clues, column: int) -> bool:
    return bool(clues.context.items and clues.context.items.share([clues.heading[column]]))


def _spoiling_ranks(values: Array) -> list[int]:
    """The fewest columns at the ends without which the rows would be ranks."""
    width = values.shape[1]
    cuts = sorted(((left, right) for left in range(_EDGE + 1) for right in range(_EDGE + 1)), key=sum)[1:]
    for left, right in cuts:
        inner = values[:, left : width - right]
        if width - left - right >= max(2, width // 2) and np.nansum(inner > 1) and rank_runs(inner) >= _RANKS:
            return [*range(left), *range(width - right, width)]
    inside = range(width) if width < 50 else ()
    return [place for place in inside if rank_runs(np.delete(values, place, axis=1)) >= _RANKS][:1]


def _off_scale(values: Array) -> list[int]:
    places = np.flatnonzero(np.count_nonzero(~np.isnan(values), axis=0) >= _FEWEST_ROWS)
    if len(places) < 3:
        return []
    values = values[:, places]
    low, middle, high = np.nanmin(values, axis=0), np.nanmedian(values, axis=0), np.nanmax(values, axis=0)
    usual_low, usual_high = median_low(low), median_low(high)
    fractions = np.count_nonzero(values % 1 > 0, axis=0) / np.count_nonzero(~np.isnan(values), axis=0)
    at_edge = (places < places[0] + _EDGE) | (places > places[-1] - _EDGE)
    is_full = ~np.isnan(values).any(axis=0)
    above = (middle > _OWN_SCALE * abs(usual_high)) | (
        at_edge & is_full & (low > usual_high) & (high > 1.5 * usual_high)
    )
    below = at_edge & is_full & (high > 0) & ((_OWN_SCALE * high < usual_high) | (high < usual_low))
    odd = above | below | (middle < -_OWN_SCALE * abs(usual_high)) | ((fractions > 0.5) & (median_low(fractions) == 0))
    odd |= at_edge & is_full & (fractions == 0) & (median_low(fractions) > 0.5)
    odd |= (
        at_edge
        & is_full
        & (low == high)
        & (np.count_nonzero(low == high) <= _EDGE)
        & (len(values) >= 2 * _FEWEST_ROWS)
        & (high != 0)
    )
    return places[odd].tolist() if 2 * odd.sum() <= len(odd) else []
