"""Numbers and words can each be the names of objects, or values under the objects' headings."""

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.cells.values import label, number, ordinal
from kstable.formats.detect import headings, scales
from kstable.formats.detect.choices import flat_words, padding, said_cells
from kstable.formats.detect.clues import Clues, Option
from kstable.formats.detect.order import MOST_SCALE_WORDS
from kstable.formats.detect.series import is_of_choices, numbered_series
from kstable.formats.detect.survey import gaps, rank_runs, repeating
from kstable.formats.detect.titles import titles_of
from kstable.graph.arrays import Array

_RANKS = 0.8
_TELLING_ROWS = 5  # Short lists, none with a gap, that show choices: a grid's blanks stand anywhere.
_RATING_REPEATS = 0.3  # Of the rows. Choices repeat in fewer.
_CODE_LETTERS = 2  # `p1`, `p2` are objects' names.


def numbers_are_choices(clues: Clues, columns: list[int]) -> bool:
    """Whether the numbers are objects' names, or stand beside the real choices. Asks where both readings fit."""
    context, series = clues.context, next(iter(numbered_series(clues)), [])
    titles = titles_of(clues, columns)[1] if clues.sheet.header_place else [""]
    words = [word for column in columns for word in clues.samples[column]]
    known = context.items or (Known(clues.samples[0]) if context.roommates else None)
    titles_known, words_known = (known.share(titles), known.share(words)) if known else (0.0, 0.0)
    worded = [
        column for column in series if clues.samples[column] and not clues.numeric[column] and column not in columns
    ]
    if worded and titles_known <= 0.5 and (is_of_choices(clues, series) or 2 * len(worded) > len(series)):
        return not _rival_grid(clues, columns, series)
    if _only_pad_words(clues, series):
        return True
    if any(ordinal(word) is not None for word in words[:200]) or (titles_known > 0.5 and words_known < 0.9):
        return False
    if series and is_of_choices(clues, series):
        return titles_known <= 0.5
    texts = [column for column in clues.list_columns if column not in columns and clues.samples[column]]
    if clues.body.spaced or any(clues.known_share(column) > 0.5 for column in texts):
        return True
    if (pool := choice_pool(clues, texts)) and titles_known <= 0.5:
        return not _rival_grid(clues, columns, pool)
    if not any(titles):
        if len(texts) >= len(columns) or (known and words_known >= 0.9 and len(known) != len(columns)):
            return True
        if _ends_unevenly(clues, columns):
            return True
    elif not (_are_headed_by_numbers(clues, series or columns) or _could_number_choices(clues, series)):
        stands_alone = len(texts) > len(columns) and (len(columns) < 2 or rank_runs(clues.values(columns)) < _RANKS)
        return stands_alone or (words_known >= 0.9 and not titles_known)
    elif _cannot_be_names(clues, series or columns):
        return False
    elif (
        _ends_unevenly(clues, series or columns)
        or (words_known >= 0.9 and not titles_known)
        or (known and words_known >= 0.9 and len(known) > len(columns) and not set(words) <= set(titles))
    ):
        return True
    options = [
        ("they name the objects", {"layout": "choices"}),
        ("they are ranks, 1 is best", {"layout": "ranks"}),
        ("they are scores, higher is better", {"layout": "scores"}),
    ]
    raise clues.ask(f"{clues.name}: the numbers could be objects' ids, ranks or scores.", options, columns)


def _only_pad_words(clues: Clues, series: list[int]) -> bool:
    """Whether the only number in these columns is the one that fills up short lists."""
    code = padding(clues, series)
    numbers = {word for column in series for word in clues.samples[column] if number(word) is not None}
    return code is not None and numbers == {clues.body.words[code]} and len(set(flat_words(clues, series))) > 2


def _rival_grid(clues: Clues, numbers: list[int], choices: list[int]) -> bool:
    """Ranks beside choices are a second set of preferences. Other numbers are facts about each row."""
    if len(numbers) < 3 or rank_runs(clues.values(numbers)) < _RANKS:
        return False
    if clues.stated.layout is not None:
        return True
    options = [(f"{clues.span(columns)} hold them", clues.just(columns)) for columns in (choices, numbers)]
    raise clues.ask(
        f"{clues.name}: two sets of columns could hold the preferences.", options, [*choices[:3], *numbers[:3]]
    )


def choice_pool(clues: Clues, columns: list[int]) -> list[int]:
    """Some of these columns that draw on the same names, and seldom hold one twice in a row."""
    for pool in clues.pools(columns):
        if len(set(flat_words(clues, pool))) > 2 and repeating(_unpadded(clues, pool))[0] < _RATING_REPEATS / 3:
            return pool
    return []


def _are_headed_by_numbers(clues: Clues, columns: list[int]) -> bool:
    return all(number(title) is not None for title in filter(None, titles_of(clues, columns)[1]))


def _could_number_choices(clues: Clues, series: list[int]) -> bool:
    """`Wish 1`, `Wish 2` in a language that we do not know, as against `Project 1`, `Project 2`."""
    if not series or not all(clues.numeric[column] or not clues.samples[column] for column in series):
        return False
    stem, _ = label(clues.heading[series[0]]) or ("", 0)
    if (stem.isascii() and len(stem) <= _CODE_LETTERS) or _cannot_be_names(clues, series):
        return False
    return not (headings.is_thing(stem) and rank_runs(clues.values(series)) >= _RANKS)


def _unpadded(clues: Clues, columns: list[int]) -> Array:
    code = padding(clues, columns)
    fillers = () if code is None else (clues.body.words[code],)
    return said_cells(clues, columns, (*(clues.stated.unacceptable or ()), *fillers))


def _cannot_be_names(clues: Clues, columns: list[int]) -> bool:
    cells = _unpadded(clues, columns)
    has_gaps = len(cells) >= _TELLING_ROWS and gaps(cells).mean() > 0.5
    return repeating(cells)[0] > 0.5 or bool(has_gaps or (clues.values(columns) % 1 > 0).any())


def _ends_unevenly(clues: Clues, columns: list[int]) -> bool:
    cells = _unpadded(clues, columns)
    short = cells.any(axis=1) & (cells[:, -1] == 0)
    is_stairs = short.sum() >= _TELLING_ROWS and not gaps(cells).any() and repeating(cells)[0] < _RATING_REPEATS
    return bool(is_stairs) and rank_runs(clues.values(columns)) < _RANKS and not (clues.values(columns) % 1 > 0).any()


def words_are_ratings(clues: Clues, columns: list[int]) -> bool:
    """Whether the headings are the objects, and the cells rate them. Asks where the cells could also be choices."""
    items, words = clues.context.items, {word for c in columns for word in clues.samples[c] if clues.words[c]}
    if not clues.sheet.header_place or not words or (items and items.share(sorted(words)) > 0.5):
        return False
    if items and items.share(titles_of(clues, columns)[1]) > 0.5:
        return True
    series = numbered_series(clues)
    if len(set(flat_words(clues, columns))) > MOST_SCALE_WORDS or any(is_of_choices(clues, run) for run in series):
        return False
    if len(series) > 1:
        return False
    cells, rival = _unpadded(clues, columns), choice_pool(clues, [c for c in clues.list_columns if c not in columns])
    repeats = repeating(cells)[0] if len(cells) > 2 else 0
    are_ratings = list(map(scales.is_rating, set(flat_words(clues, columns))))
    is_evident = len(are_ratings) <= 1 or 2 * sum(are_ratings) > len(are_ratings)
    options: list[Option] = [("they rate the object above them", {"layout": "ranks", **clues.just(columns)})]
    if rival:
        options.insert(0, (f"{clues.span(rival)} are the choices", {"layout": "choices", **clues.just(rival)}))
    elif is_evident or repeats > _RATING_REPEATS * 2:
        return True
    elif repeats > _RATING_REPEATS or _could_be_places(clues, columns, cells):
        options.insert(1 if repeats else 0, ("they name the objects", {"layout": "choices"}))
    else:
        return False
    raise clues.ask(
        f"{clues.name}: the words in {clues.span(columns)} could name objects, or rate them.", options, columns
    )


def _could_be_places(clues: Clues, columns: list[int], cells: Array) -> bool:
    """Words such as `first wish`, in a language that we do not know: few of them, and blanks anywhere or nowhere."""
    titles = [clues.heading[column] for column in columns]
    if len(columns) < 3 or len(np.unique(cells[cells > 0])) > len(columns) or not all(titles):
        return False
    if len(cells) >= _TELLING_ROWS and gaps(cells).mean() > _RATING_REPEATS:
        return True
    return bool(cells.all()) and not any(label(title) or headings.says_choice(title) for title in titles)
