"""Step 4, where the cells hold names: one or several, in order or not, and what stands for none."""

from collections.abc import Sequence
from itertools import combinations

from kstable.formats.cells import hints
from kstable.formats.cells.hints import Hint
from kstable.formats.cells.values import NOTHING
from kstable.formats.description.notation import NONE
from kstable.formats.layouts.cell import NUMBERED, names_in
from kstable.formats.layouts.own_numbers import name_and_number
from kstable.formats.recognise.cell import asks_for_a_list, asks_for_order, change_places, separator_of
from kstable.formats.recognise.column import Column, rows_of
from kstable.formats.recognise.draft import WHAT, Draft, Way
from kstable.market.errors import quoted

_MOST_COMPARED = 12  # Names of one list.


_FEWEST_IN_ONE_ORDER = 4


def settle_names(draft: Draft) -> None:
    reading, items = draft.reading, draft.context.items
    columns = draft.at(reading.preference_columns)
    cells = [cell for column in columns for cell in column.filled]
    is_series = reading.layout == "choices" or (
        reading.layout is None and reading.separator is None and len(columns) > 1
    )
    if reading.separator is None and all(len(group) == 1 for group in reading.columns):
        mark = separator_of(
            cells,
            items,
            is_list=reading.layout in ("cell", "ticks") or (not is_series and asks_for_a_list(columns[0])),
        )
        if mark is not None and is_series and not draft.is_old:
            _settle_ties(draft, cells, mark)
        elif not is_series:
            draft.take(separator=mark)
    mark = draft.reading.separator
    lists = [names_in([cell], mark, None) if mark not in (None, NONE) else [cell] for cell in cells]
    if _settle_own_numbers(draft, [name for own in lists for name in own]) or draft.reading.layout is not None:
        draft.take(layout=draft.reading.layout or ("choices" if mark in (None, NONE) else "cell"))
    elif mark in (None, NONE):
        draft.take(layout="choices")
    else:
        _settle_order(draft, columns, lists)


def _settle_own_numbers(draft: Draft, names: list[str]) -> bool:
    pairs = list(map(name_and_number, names))
    if (
        draft.reading.numbers is not None
        or not pairs
        or None in pairs
        or draft.context.items.share(names)
        or draft.is_old
    ):
        return draft.reading.numbers not in (None, NONE)
    if len({pair[0] for pair in pairs if pair}) == len(set(pairs)):  # Each name always has the same number.
        return False
    ways = [
        Way("less is better", {"numbers": "ranks"}),
        Way("higher is better", {"numbers": "scores"}),
        Way("they are part of the names", {"numbers": NONE}),
    ]
    draft.ask(
        WHAT,
        f"{draft.sheet.body.name}: what do the numbers mean, as in {quoted(names[0])}?",
        ways,
        draft.reading.preference_columns,
    )
    return True


def _settle_order(draft: Draft, columns: Sequence[Column], lists: list[list[str]]) -> None:
    """A form writes ticked boxes in its own order, so lists that contradict each other are rankings."""
    heading, mark = columns[0].heading, draft.reading.separator
    pairs = {pair for own in lists for pair in combinations(own[:_MOST_COMPARED], 2)}
    is_one_order = not any((second, first) in pairs for first, second in pairs if first != second)
    is_few = sum(len(own) > 1 for own in lists) < _FEWEST_IN_ONE_ORDER
    is_whole = len({frozenset(own) for own in lists}) == 1
    if asks_for_order(heading) or mark in (">", NUMBERED):
        draft.take(layout="cell")
    elif hints.says(heading, Hint.TICK_ALL):
        draft.take(layout="ticks")
    elif (not heading and (is_few or not is_one_order)) or (
        not is_one_order and (is_whole or hints.says(heading, Hint.CHOICE))
    ):
        draft.take(layout="cell")
    else:
        ways = [
            Way("a ranking, best first", {"layout": "cell"}),
            Way("ticks: all that someone names is equally good", {"layout": "ticks"}),
        ]
        text = f"{draft.sheet.body.name}: does the order of the names in {draft.title(columns)} matter?"
        draft.ask(WHAT, text, ways[:: -1 if is_one_order else 1], draft.reading.preference_columns)


def _settle_ties(draft: Draft, cells: Sequence[str], mark: str) -> None:
    """Among choices, several names in one cell are equally good."""
    lists = [names_in([cell], mark, None) for cell in set(cells)]
    draft.take(layout="choices", separator=mark)
    if not draft.context.items and not change_places(own for own in lists if own[1:]):
        example = quoted(next(cell for cell in cells if mark in cell))
        ways = [Way("one name", {"separator": NONE}), Way("several names, which are equally good", {"separator": mark})]
        text = f"{draft.sheet.body.name}: does a cell such as {example} hold several names?"
        draft.ask(WHAT, text, ways[:: 1 if mark == "," else -1], draft.reading.preference_columns)


def settle_padding(draft: Draft) -> None:
    """A mark such as `-` in a list is no choice. A 0 that only ever ends a list may be either."""
    reading, items = draft.reading, draft.context.items
    if stated := reading.unacceptable or draft.context.lent.unacceptable:
        draft.take(unacceptable=stated)
        return
    at = reading.object or reading.preference_columns
    marks = (word for word in draft.words_in(at) if NOTHING.fullmatch(word) and not items.share([word]))
    padding = tuple(sorted("None" if word == NONE else word for word in marks))  # As a part, `none` says no word.
    draft.take(unacceptable=padding)
    ends = [row[row.index("0") :] for row in rows_of(draft.at(at)) if "0" in row]
    if not ends or items.share(["0"]) or reading.object or any(set(end) != {"0"} for end in ends):
        return
    ways = [Way("no choice", {"unacceptable": (*padding, "0")}), Way("an object", {"unacceptable": padding or (NONE,)})]
    if items or any(end[1:] for end in ends):
        draft.take(**ways[0].parts)
    elif not draft.is_old:
        draft.ask(WHAT, f"{draft.sheet.body.name}: 0 only ever ends a list. What does it mean?", ways, at)
