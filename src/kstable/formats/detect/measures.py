"""From cells of ranks or scores to lists."""

from collections.abc import Callable

import numpy as np

from kstable.formats.cells.spelling import folded
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import NOTHING, could_be_thousands, number, ordinal
from kstable.formats.detect import headings
from kstable.formats.layouts.rankings import Hints
from kstable.graph.arrays import Array, bucket, sorted_within
from kstable.market.errors import InputError, counted, quoted
from kstable.market.lists import Lists

DESCRIPTION = {"ranks": "ranks (1 is best)", "scores": "scores (higher is better)"}


def measured_lists(
    table: Table,
    hints: Hints,
    question: str,
    shape: tuple[int, int],
    entries: tuple[Array, Array, Array],
    where: Callable[[int], str],
) -> tuple[Lists, str]:
    """`entries` holds the owner, item and cell of each filled cell. Returns the lists, and how the cells were read."""
    owner, item, code = entries
    words, word = table.distinct(code)
    value = _values(words, hints, lambda position: where(int(np.argmax(word == position))))[word]
    zeros = np.flatnonzero(value == 0)
    counts = np.flatnonzero(~np.isnan(value))
    start, order = bucket(owner[counts], shape[0], counts)
    order = order[sorted_within(start, value[order])]
    lengths, value = np.diff(start), value[order]
    lists = Lists.ranked(lengths, item[order], value)
    if any(ordinal(word) is not None for word in words[:1000]) or hints.layout == "ranks":
        kind: str | None = "ranks"
    elif hints.layout == "scores" or headings.says_score(question) != headings.says_rank(question):
        kind = "ranks" if hints.layout != "scores" and headings.says_rank(question) else "scores"
    else:
        kind = _evident_kind(lists, value, shape[1])
    if len(zeros) and not hints.unacceptable:
        raise InputError(
            f"{where(int(zeros[0]))}: 0 could be a refusal, or a value like any other. Set --unacceptable 0 if it is a "
            f"refusal, or --unacceptable none if it is not.{'' if kind else ' Also set --layout ranks or scores.'}"
        )
    if kind is None:
        raise InputError(
            f"{table.name}: the numbers could be ranks, where 1 is best, or scores, where higher is better. "
            "Set --layout ranks or --layout scores."
        )
    if kind == "scores":
        backwards = sorted_within(start, -value)
        return Lists.ranked(lengths, lists.item[backwards], value[backwards]), DESCRIPTION[kind]
    if gaps := len(np.unique(lists.owners()[lists.tier_starts() & (value > lists.positions() + 1)])):
        hints.notes.append(f"{table.name}: {counted(gaps, 'list')} had a gap in the ranks; the later choices moved up.")
    return lists, DESCRIPTION[kind]


def _values(words: list[str], hints: Hints, where: Callable[[int], str]) -> Array:
    """Each word's number; NaN where it stands for a refusal."""
    refusals, values = set(folded(hints.unacceptable)), []
    refused_numbers = {number(word) for word in hints.unacceptable} - {None}
    for position, (word, key) in enumerate(zip(words, folded(words), strict=True)):
        value = ordinal(word) if (plain := number(word)) is None else plain
        if key in refusals or value in refused_numbers or (value is None and NOTHING.fullmatch(word)):
            value = np.nan
        elif value is None:
            raise InputError(
                f"{where(position)}: {quoted(word)} is neither a rank nor a score. "
                "If it marks a refusal, name it with --unacceptable; if the column is not an object, use --ignore."
            )
        values.append(value)
    grouped = [position for position, word in enumerate(words) if could_be_thousands(word)]
    if (
        grouped
        and not any(value % 1 > 0 and not could_be_thousands(word) for word, value in zip(words, values, strict=True))
        and np.nanmax(values) >= 100
    ):
        raise InputError(
            f"{where(grouped[0])}: {quoted(words[grouped[0]])} could be a decimal or thousands. Write it "
            "without a thousands mark."
        )
    return np.array(values, np.float64)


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
