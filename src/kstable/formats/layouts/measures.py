"""From cells of ranks, scores or words of a scale to lists."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kstable.formats.cells.packed import joined, words_at
from kstable.formats.cells.spelling import folded
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import NOTHING, THOUSANDS_TIP, doubtful_thousands, number, value_of
from kstable.formats.description.reading import Reading
from kstable.formats.layouts.rankings import Rankings, Refused, Scored
from kstable.graph.arrays import Array, gather, indices, order_by
from kstable.market.errors import InputError, counted, quoted, suggestion
from kstable.market.lists import UNPLACED, Lists

BLANK = "(blank)"
"""On a scale, it stands for a grid's empty cells."""
DESCRIPTION = {"ranks": "ranks (1 is best)", "scores": "scores (higher is better)", "scale": "words of a scale"}


class Entries(NamedTuple):
    """The owner, the item and the cell of each filled cell, and where each stands."""

    owners: int
    owner: Array
    item: Array
    code: Array
    where: Callable[[int], str]


def measured_lists(table: Table, reading: Reading[int], entries: Entries) -> tuple[Lists, str, tuple[str, ...]]:
    """The lists, how the cells were read, and notes."""
    words, word = table.distinct(entries.code)
    read = _places_on_scale if reading.order == "scale" else _numbers
    of_word = read(words, reading, lambda position: entries.where(int(np.argmax(word == position))))
    lists, word = ascending(entries, word, -of_word if reading.order == "scores" else of_word)
    how, notes = DESCRIPTION[reading.order or "ranks"], []
    if reading.order == "ranks" and (of_word % 0.5 > 0).any():
        how = "numbers (less is better)"
    elif reading.order == "ranks":
        first = np.flatnonzero(lists.lengths)
        # rank - 1 > position, where the position is the entry less its list's start.
        before = gather(np.ceil(np.nan_to_num(of_word).clip(0, UNPLACED)) - 1, word)
        before += lists.spread(indices(lists.start[:-1]))
        has_gap = lists.tier_starts() & (before > np.arange(len(word), dtype=np.int32))
        gaps = int(np.count_nonzero(np.logical_or.reduceat(has_gap, lists.start[first])))
        if gaps:
            notes.append(f"{table.name}: {counted(gaps, 'list')} had a gap in the ranks; the later choices moved up.")
    return lists, how, tuple(notes)


def refusals_among(table: Table, reading: Reading[int], entries: Entries, items: Sequence[str]) -> tuple[Refused, ...]:
    """The cells that hold a refusal. A mark for nothing, such as `-`, is only a blank."""
    stated = tuple(word for word in reading.unacceptable if not NOTHING.fullmatch(word))
    if not stated:
        return ()
    words, word = table.distinct(entries.code)
    is_refused = np.array(refused(words, stated), np.bool_)[word]
    return (Refused(entries.owner[is_refused], entries.item[is_refused], items),)


def scores_among(table: Table, reading: Reading[int], entries: Entries, items: Sequence[str]) -> Scored | None:
    """Once `measured_lists` has accepted the cells."""
    if reading.order != "scores":
        return None
    words, word = table.distinct(entries.code)
    value = _numbers(words, reading, str)[word]
    is_score = ~np.isnan(value)
    return Scored(entries.owner[is_score], entries.item[is_score], items, value[is_score])


def ascending(entries: Entries, word: Array, value: Array) -> tuple[Lists, Array]:
    """Each owner's items from the lowest `value` of their `word` to the highest, and those words. NaN is a refusal."""
    level = np.unique(value, return_inverse=True)[1]
    owner, is_refused = indices(entries.owner), np.isnan(value)
    if is_refused.any():  # Refusals are sorted after the last list, and cut off.
        owner = np.where(is_refused[word], entries.owners, owner)
    lengths = np.bincount(owner, minlength=entries.owners)[: entries.owners]
    order = order_by(owner, gather(level, word))[: lengths.sum()]
    word = gather(word, order)
    return Lists.ranked(lengths, gather(entries.item, order), gather(level, word)), word


def refused(words: Sequence[str], unacceptable: tuple[str, ...]) -> list[bool]:
    """Which words `unacceptable` names, in any spelling of the word or the number."""
    keys, numbers = set(folded(unacceptable)), _numbers_among(unacceptable)
    if (plain := _plain_counts(words)) is not None:
        return list(np.isin(plain, numbers).tolist())
    return [
        key in keys or bool(numbers and value_of(word) in numbers)
        for word, key in zip(words, folded(words), strict=True)
    ]


def _numbers_among(words: Sequence[str]) -> list[float]:
    return [value for value in map(number, words) if value is not None]


def without_refusals(side: Rankings, unacceptable: tuple[str, ...]) -> Rankings:
    """Leave out the choices that `--unacceptable` names, such as `-` for no choice, or 0 as padding."""
    words = tuple(word for word in unacceptable if word != "none")
    if side.declared or not words or not (is_refused := np.array(refused(side.items, words), np.bool_)).any():
        return side
    kept, lists = np.flatnonzero(~is_refused), side.lists.tidied(is_refused[side.lists.item])
    return replace(
        side,
        items=words_at(side.items, kept),
        lists=lists._replace(item=gather(np.cumsum(~is_refused) - 1, lists.item)),
        where_item=lambda item: side.where_item(kept[item]),
    )


def _places_on_scale(words: Sequence[str], reading: Reading[int], where: Callable[[int], str]) -> Array:
    place = {key: place for place, tier in enumerate(reading.scale) for key in folded(tier)}
    values = []
    for position, (key, is_refused) in enumerate(zip(folded(words), refused(words, reading.unacceptable), strict=True)):
        if key not in place and not is_refused and not NOTHING.fullmatch(words[position]):
            hint = suggestion(words[position], [word for tier in reading.scale for word in tier])
            raise InputError(
                f"{where(position)}: {quoted(words[position])} is not on the scale.{hint} Add it to --scale, "
                "or name it with --unacceptable if it is a refusal."
            )
        values.append(place[key] if key in place and (key == "none" or not is_refused) else np.nan)
    return np.array(values, np.float64)


def _plain_counts(words: Sequence[str]) -> Array | None:
    """Priorities can be a million different whole numbers, too many to parse one by one."""
    text = joined(words)
    digits = text.replace("\0", "")
    if len(text) - len(digits) != len(words) or not (digits.isascii() and digits.isdigit()):
        return None
    values = np.fromstring(text.replace("\0", " "), np.int64, sep=" ")  # It saturates, where a number is too long.
    return values.astype(np.float64) if values.max() < np.iinfo(np.int64).max else None


def _numbers(words: Sequence[str], reading: Reading[int], where: Callable[[int], str]) -> Array:
    if (plain := _plain_counts(words)) is not None and (reading.unacceptable or plain.all()):
        return np.where(np.isin(plain, _numbers_among(reading.unacceptable)), np.nan, plain)
    values = []
    for position, (word, is_refused) in enumerate(zip(words, refused(words, reading.unacceptable), strict=True)):
        value = value_of(word)
        if is_refused or (value is None and NOTHING.fullmatch(word)):
            value = np.nan
        elif value is None:
            raise InputError(
                f"{where(position)}: {quoted(word)} is neither a rank nor a score. "
                "If it marks a refusal, name it with --unacceptable; if the column is not an object, use --ignore."
            )
        elif value == 0 and not reading.unacceptable:
            raise InputError(
                f"{where(position)}: 0 could be a refusal, or a value like any other. "
                "Set --unacceptable 0 or --unacceptable none."
            )
        values.append(value)
    if (doubtful := doubtful_thousands(words, values)) is not None:
        raise InputError(f"{where(doubtful)}: {quoted(words[doubtful])} {THOUSANDS_TIP}")
    return np.array(values, np.float64)
