"""Which way the values of a grid or of long rows run, and which of them are refusals."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from kstable.formats.cells.packed import words_at
from kstable.formats.cells.spelling import folded
from kstable.formats.cells.values import NOTHING, distance, ordinal, value_of
from kstable.formats.detect import headings, scales
from kstable.formats.detect.clues import Clues, Option
from kstable.formats.detect.questions import Unclear
from kstable.formats.layouts.measures import Entries, ascending, refused
from kstable.formats.layouts.reading import Reading
from kstable.graph.arrays import Array
from kstable.market.errors import quoted, some
from kstable.market.lists import Lists

MOST_SCALE_WORDS = 13  # As many as the grades from A+ to F.
_MOST_STRAY_WORDS = 3
_MOST_REFUSED_WORDS = 2


def with_order(clues: Clues, reading: Reading, entries: Entries, items: int, heading: str) -> Reading:
    """`entries` are those of some whole lists, among so many `items`. `heading` is what stands above the values."""
    stated = clues.stated
    reading = replace(reading, unacceptable=stated.unacceptable or ())
    words, word = clues.body.distinct(entries.code)
    is_said = ~np.array(refused(words, reading.unacceptable), np.bool_)
    values = np.array([value_of(text) if said else None for text, said in zip(words, is_said, strict=True)], np.float64)
    is_text = is_said & np.isnan(values) & np.array([not NOTHING.fullmatch(text) for text in words], np.bool_)
    if stated.scale:
        return replace(reading, order="scale", scale=stated.scale)
    if is_text.any() and (
        np.isnan(values).all() or np.count_nonzero(is_text) > max(_MOST_STRAY_WORDS, int((values > 0).sum()))
    ):
        return _with_scale(clues, reading, [text for text, said in zip(words, is_said, strict=True) if said])
    columns = reading.preference_columns

    def where(positions: Array) -> str:
        return entries.where(int(np.argmax(positions[word])))

    if 0 < np.count_nonzero(is_text) <= _MOST_STRAY_WORDS:
        strays = list(words_at(words, np.flatnonzero(is_text)))
        text = f"{where(is_text)}: {some(strays)} is neither a rank nor a score. Correct it, unless it marks a refusal."
        options: list[Option] = [("it marks a refusal", {"unacceptable": strays})]
        if (values == 0).any():
            options.insert(0, ("it and 0 mark a refusal", {"unacceptable": [*strays, "0"]}))
        raise clues.ask(text, options, columns)
    if (values == 0).any() and not reading.unacceptable:
        options = [("0 is a refusal", {"unacceptable": ["0"]}), ("0 is a value", {"unacceptable": ["none"]})]
        raise clues.ask(f"{where(values == 0)}: 0 could be a refusal, or a value like any other.", options, columns)
    lists, ordered = ascending(entries, word, values)
    order = _said_order(clues, words, heading) or _evident_order(clues, reading, lists, values[ordered], items)
    if order is None:
        pinned = {} if reading.value is None or stated.layout != "long" else _long_columns(clues, reading)
        options = [("1 is best", {"layout": "ranks", **pinned}), ("higher is better", {"layout": "scores", **pinned})]
        text = f"{clues.name}: the numbers could be ranks or distances, where less is better, or scores."
        raise clues.ask(text, options, columns)
    return replace(reading, order=order)


def _long_columns(clues: Clues, reading: Reading) -> dict[str, object]:
    names = clues.references.names
    return {"object": names(reading.object), "value": clues.references.name(reading.preference_columns[-1])}


def _said_order(clues: Clues, words: Sequence[str], heading: str) -> str | None:
    layout = clues.stated.layout
    if any(ordinal(word) is not None for word in words[:1000]) or layout == "ranks":
        return "ranks"
    if layout == "scores":
        return "scores"
    if headings.says_score(heading):
        return None if headings.says_rank(heading) or headings.says_cost(heading) else "scores"
    is_less = headings.says_rank(heading) or headings.says_cost(heading) or any(map(distance, words[:1000]))
    return "ranks" if is_less else None


def _evident_order(clues: Clues, reading: Reading, lists: Lists, value: Array, items: int) -> str | None:
    if len(np.unique(value)) < 2:
        return "ranks"  # Each list is one tie.
    order = _evident_kind(lists, value, items)
    if order != "scores":
        return order
    # Distances look like scores. Long rows name their value, so there a name that we do not know is no evidence.
    context = [PurePath(clues.name).name, clues.sheet.caption]
    is_unnamed = reading.value is not None and clues.heading[reading.value]
    return None if is_unnamed or any(map(headings.says_cost, context)) else order


def _with_scale(clues: Clues, reading: Reading, words: list[str]) -> Reading:
    said = list(
        {key: word for key, word in zip(folded(words), words, strict=True) if not NOTHING.fullmatch(word)}.values()
    )
    blanks = [word for word in words if NOTHING.fullmatch(word)]
    ticks, crosses = list(filter(scales.is_tick, said)), list(filter(scales.is_cross, said))
    is_rest = len(said) == 1 and bool(reading.unacceptable)
    if is_rest or (len(ticks) == 1 and len(crosses) == len(said) - 1 <= 1):
        unacceptable = (*reading.unacceptable, *([] if is_rest else crosses), *blanks)
        return replace(reading, order="scale", scale=(tuple(said if is_rest else ticks),), unacceptable=unacceptable)
    options: list[Option] = []
    orders = scales.likely_orders(said) if len(said) <= MOST_SCALE_WORDS else []
    for order in orders:
        most = min(len(order) - 1, _MOST_REFUSED_WORDS if len(orders) <= 2 else 1)
        for count in sorted(range(most + 1), key=lambda count: count != scales.is_refusal(order[-1])):
            options.append(_scale_option(order[: len(order) - count], [*order[len(order) - count :], *blanks]))
    text = (
        f"{clues.name}: the cells hold the words {some(said, MOST_SCALE_WORDS)}. Which is better than which, "
        "and is any a refusal? In --scale they stand best first, with > or = between them."
    )
    raise Unclear(replace(clues.question(text, options, reading.preference_columns), branches=False))


def _scale_option(order: list[str], refusals: list[str]) -> Option:
    scale = order if any(">" in word or "=" in word for word in order) else " > ".join(order)
    meaning = f"{quoted(order[0])} is best" + (f", and {some(refusals)} is a refusal" if refusals else "")
    return meaning, {"scale": scale, **({"unacceptable": refusals} if refusals else {})}


def _evident_kind(lists: Lists, value: Array, items: int) -> str | None:
    """`lists` and `value` run from the lowest number to the highest."""
    owner, opens, place = lists.owners(), lists.tier_starts(), lists.positions() + 1

    def share(holds: Array, among: Array) -> float:
        failed = np.bincount(owner[~holds], minlength=lists.size) > 0
        return 1 - float(failed[among].mean()) if among.any() else 1.0

    listing = lists.lengths > 0
    if share(value == place, listing) >= 0.8:
        return "ranks"
    with_ties = share(~opens | (value == place) | (value == lists.rank + 1), listing)
    if with_ties >= 0.9 and share(value == place, lists.lengths > 1) >= 0.5:
        return "ranks"
    if (value % 1).any():  # Unless they are mean ranks, such as 1.5 for two in first place.
        sums = np.bincount(owner, value - place, minlength=lists.size)
        return "scores" if sums.any() else None
    starts_at_one = share((place > 1) | (value == 1), listing)
    return "scores" if (value < 0).any() or (value.max(initial=0) > items and starts_at_one < 0.5) else None
