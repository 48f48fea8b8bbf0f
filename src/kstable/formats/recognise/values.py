"""Step 4, where the cells are values: which way they run, and what means no."""

import re
from collections.abc import Iterable, Sequence
from itertools import compress
from pathlib import PurePath

from kstable.formats.cells import hints
from kstable.formats.cells.hints import Hint
from kstable.formats.cells.spelling import folded
from kstable.formats.cells.values import distance, value_of
from kstable.formats.description.notation import NONE
from kstable.formats.layouts.measures import refused
from kstable.formats.layouts.titles import titles_of
from kstable.formats.recognise.column import MOSTLY, Kind, kind_of, rows_of, rows_repeat
from kstable.formats.recognise.draft import WHAT, Draft, Way
from kstable.formats.recognise.scales import settle_words
from kstable.market.errors import some

_END = re.compile(r"(?<![\w.])([0-9]{1,3})\s*(?:[=:(]|\s[-–]\s|is\b|being\b|for\b|as\b|means\b)([^0-9,;.\[\]]{1,40})")
_END_FIRST = re.compile(r"(\w+ ?\w*) \(([0-9]{1,3})\)")
_GOOD, _BAD = (Hint.BEST, Hint.LOVED, Hint.LIKED), (Hint.WORST, Hint.DISLIKED, Hint.REFUSED)
_RANKS, _SCORES = (
    Way("less is better, so 1 is best", {"layout": "ranks"}),
    Way("higher is better", {"layout": "scores"}),
)


def are_rankings(rows: Iterable[Sequence[str]], is_strict: bool = False) -> bool:
    """Most rows count from 1; or, if `is_strict`, all run 1, 2, 3 in some order."""
    values = [row for cells in rows if (row := sorted(value for cell in cells if (value := value_of(cell))))]
    if is_strict:
        return bool(values) and all(row == list(range(1, len(row) + 1)) for row in values)
    return sum(row[0] == 1 for row in values) >= max(MOSTLY * len(values) - 1, 1)


def settle_values(draft: Draft, counts_up: bool = False) -> None:
    """`counts_up` says that long rows number each person's choices in turn."""
    reading, lent = draft.reading, draft.context.lent
    draft.take(unacceptable=reading.unacceptable or lent.unacceptable)
    if reading.scale:
        return
    at = reading.preference_columns if reading.value is None else [reading.value]
    mates = titles_of(draft.sheet, at) if draft.context.is_square and reading.value is None else ()
    words = [word for word in draft.words_in(at, mates) if kind_of(word) is not Kind.BLANK]
    words = list(compress(words, (not is_out for is_out in refused(words, draft.reading.unacceptable))))
    numbers = [word for word in words if kind_of(word) in (Kind.NUMBER, Kind.ORDINAL)]
    columns = [column for column in draft.at(at) if column.filled]
    are_numbers = numbers and 2 * sum(column.is_value for column in columns) >= len(columns)
    if lent.scale and set(folded(words)) <= {key for tier in lent.scale for key in folded(tier)}:
        draft.take(scale=lent.scale)
    elif reading.order or (are_numbers and reading.layout != "ticks" and not _are_boxes(draft, words)):
        _settle_direction(draft, numbers, at, counts_up)
        _settle_refusals(
            draft, numbers, [word for word in words if kind_of(word) not in (Kind.NUMBER, Kind.ORDINAL)], at
        )
    else:
        question = _shared_words([column.heading for column in draft.at(at)])
        settle_words(draft, words, at, f"{question} {draft.sheet.caption}")


def _are_boxes(draft: Draft, words: Sequence[str]) -> bool:
    """Forms write a ticked box as 1."""
    return {value_of(word) for word in words} in ({1}, {0, 1}) and draft.sheet.export is not None


def _settle_direction(draft: Draft, numbers: Sequence[str], at: Sequence[int], counts_up: bool) -> None:
    if draft.reading.order or draft.context.lent.order in ("ranks", "scores"):
        draft.take(layout=draft.reading.order or draft.context.lent.order)
        return
    columns, sheet, is_long = draft.at(at), draft.sheet, draft.reading.value is not None
    values = [value for word in numbers if (value := value_of(word)) is not None]
    is_whole = all(value % 1 == 0 and value >= 0 for value in values)
    may_rank = is_whole and (is_long or are_rankings(rows_of(columns)))
    is_ranked = counts_up or (not is_long and are_rankings(rows_of(columns), is_strict=True))
    if any(kind_of(word) is Kind.ORDINAL or distance(word) is not None for word in numbers):
        draft.take(layout="ranks")
        return
    corner = [sheet.heading[column] for column in draft.reading.id or ()]
    asked = [
        columns[0].heading if is_long else _shared_words([column.heading for column in columns]),
        *corner,
        sheet.caption,
    ]
    for text in (*asked, draft.table.sheet or "", PurePath(draft.table.name).stem):
        if order := _order_in(text, may_rank, may_score=not is_ranked):
            draft.take(layout=order)
            return
    if counts_up and not columns[0].says(Hint.SCORE):
        draft.take(layout="ranks")
        return
    looks_ranked = are_rankings([[cell for cell in row if not cell.startswith("-")] for row in rows_of(columns)]) or (
        is_long and (counts_up or columns[0].says(Hint.CHOICE))
    )
    ways = [_RANKS, _SCORES][:: 1 if (looks_ranked or is_ranked) and not hints.says(asked[0], Hint.SCORE) else -1]
    if not is_long and is_whole and not rows_repeat(columns):
        ways.append(Way("they are the names of objects, best first", {"layout": "choices"}))
    draft.ask(WHAT, f"{sheet.body.name}: the numbers in {draft.title(columns)} could be ranks or scores.", ways, at)


def _shared_words(headings: Sequence[str]) -> str:
    """The question that they repeat. An object's own name says nothing of the numbers."""
    if len(headings) < 2:
        return (hints.bracketed(headings[0]) or ("",))[0]
    common = set.intersection(*(set(re.split(r"[\s_]+|->", heading)) for heading in (headings[1], headings[-1])))
    return " ".join(word for word in re.split(r"[\s_]+|->", headings[0]) if word in common)


def _order_in(text: str, may_rank: bool, may_score: bool) -> str | None:
    """`5 = love it` always tells. A word such as `rank` does if the cells agree."""
    if found := _END.findall(text) or [pair[::-1] for pair in _END_FIRST.findall(text)]:
        told = [(int(number), words) for number, words in found if hints.says(words, *_GOOD, *_BAD)]
        ends = {(number <= 1) != hints.says(words, *_BAD) for number, words in told}
        return None if len(ends) != 1 else "ranks" if ends.pop() else "scores"
    says_rank, says_score = hints.says(text, Hint.RANK), hints.says(text, Hint.SCORE)
    if hints.says(text, Hint.COST) and not says_score:
        return "ranks"
    if says_rank == says_score:
        return None
    return "ranks" if says_rank and may_rank else "scores" if says_score and may_score else None


def _settle_refusals(draft: Draft, numbers: Sequence[str], others: Sequence[str], at: Sequence[int]) -> None:
    name, stated = draft.sheet.body.name, draft.reading.unacceptable
    if not stated and any(value_of(word) == 0 for word in numbers):
        ways = [Way("a refusal", {"unacceptable": ("0",)}), Way("a value like any other", {"unacceptable": (NONE,)})]
        is_best = draft.reading.order == "ranks" and all(row.count("0") == 1 for row in rows_of(draft.at(at)))
        draft.ask(WHAT, f"{name}: what does 0 mean in {draft.title(draft.at(at))}?", ways[:: -1 if is_best else 1], at)
    elif (
        not stated
        and draft.reading.order == "ranks"
        and len(below := [word for word in numbers if word.startswith("-")]) == 1
    ):
        ways = [Way("a refusal", {"unacceptable": tuple(below)}), Way("the best rank", {"unacceptable": (NONE,)})]
        draft.ask(WHAT, f"{name}: what does {below[0]} mean among ranks?", ways, at)
    if others and len(others) <= 3 and not draft.is_old:
        taken = draft.reading.unacceptable
        text = f"{name}: among the numbers stands {some(others)}. Correct it, unless it is a refusal."
        draft.ask(WHAT, text, [Way("it is a refusal", {"unacceptable": tuple(others)})], at)
        draft.take(unacceptable=(*taken, *others))
