"""Whether the table is a grid, and which columns it has."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.cells.values import NOTHING, is_value, number
from kstable.formats.detect import headings
from kstable.formats.detect.clues import Clues, Guess, Option, flat, singly
from kstable.formats.detect.grid_or_choices import numbers_are_choices, words_are_ratings
from kstable.formats.detect.order import with_order
from kstable.formats.detect.outliers import doubt_own_scale, without_dwarfing
from kstable.formats.detect.series import is_of_choices, numbered_series
from kstable.formats.detect.survey import rank_runs, spread
from kstable.formats.detect.titles import by_facet, by_question, titles_of
from kstable.formats.layouts.grid import grid_cells
from kstable.formats.layouts.measures import Entries, refused
from kstable.formats.layouts.reading import Reading
from kstable.graph.arrays import indices
from kstable.market.errors import quoted

_SAMPLED_CELLS = 100_000
_RANKS = 0.8


def find(clues: Clues) -> Guess | None:
    if clues.columns is not None and len(clues.list_columns) > len(clues.columns):
        return None
    columns = _columns(clues)
    if not columns:
        return None
    if not clues.sheet.header_place and clues.stated.header is None:
        row = int(clues.body.row_numbers[0])
        options: list[Option] = [
            ("it is the header", {"header": row}),
            ("the objects are numbered from 1", {"header": "none"}),
        ]
        raise clues.ask(f"{clues.body.where(0)}: this could be the grid's header or data.", options, columns)
    _, titles = titles_of(clues, columns)
    _question_repeated_titles(clues, columns, titles)
    reading = Reading("grid", columns=singly(columns), titles=tuple(titles), roommates=clues.context.roommates)
    return Guess(reading, doubt_own_scale(clues, columns, titles))


def _columns(clues: Clues) -> list[int]:
    is_stated = clues.stated.layout is not None or clues.stated.scale is not None
    if clues.columns is not None:
        columns = clues.list_columns
    else:
        columns = _of_one_question(clues) or _of_one_facet(clues) or _of_numbers(clues) or []
    if _are_numbers(clues, columns) and not clues.stated.scale:
        is_family = clues.columns is not None or not clues.pools(clues.list_columns)
        are_values = (is_stated and is_family) or not numbers_are_choices(clues, columns)
        if are_values and (is_family or not _is_beside_words(clues, columns)):
            return columns
        if clues.columns is not None or _are_choices_by_heading(clues):
            return columns if is_stated else []
    words = columns if columns and not _are_numbers(clues, columns) else _of_words(clues)
    if clues.columns is not None:
        words = columns
    if words and (is_stated or words_are_ratings(clues, words)):
        return words
    return columns if is_stated and _are_numbers(clues, columns) else []


def _are_numbers(clues: Clues, columns: list[int]) -> bool:
    return any(clues.numeric[column] for column in columns) or any(map(is_value, flat_sample(clues, columns)[:200]))


def flat_sample(clues: Clues, columns: list[int]) -> list[str]:
    return [word for column in columns for word in clues.samples[column]]


def _are_choices_by_heading(clues: Clues) -> bool:
    return any(is_of_choices(clues, series) for series in numbered_series(clues))


def _is_beside_words(clues: Clues, columns: list[int]) -> bool:
    """Whether these few numbers are facts beside a larger grid of words."""
    words = _of_words(clues)
    return len(words) > len(columns) and not set(words) & set(columns) and rank_runs(clues.values(columns)) < _RANKS


def _of_one_question(clues: Clues) -> list[int]:
    families = {
        asked: columns
        for asked, columns in by_question(clues).items()
        if any(clues.samples[column] for column in columns) and not headings.is_choice_label(clues.heading[columns[0]])
    }
    families = {asked: columns for asked, columns in families.items() if _are_numbers(clues, columns)} or families
    if len(families) > 1 and clues.fill_apart(list(families.values())):
        return sorted(flat(families.values()))
    return _one_of(clues, families, "there are grids for")


def _of_one_facet(clues: Clues) -> list[int]:
    facets, items = by_facet(clues, clues.list_columns), clues.context.items
    every = sorted(flat(facets.values()))
    if (
        not facets
        or numbered_series(clues)
        or (items and items.share([clues.heading[column] for column in every]) == 1)
    ):
        return []
    if all(clues.numeric[column] or not clues.samples[column] for column in every):
        if rank_runs(clues.values(every)) >= _RANKS:
            return []
        return _one_of(
            clues, facets, "each object seems to have columns for", [("each column is an object", clues.just(every))]
        )
    numeric = {facet: columns for facet, columns in facets.items() if _are_numbers(clues, columns)}
    if len(clues.pools(every)) == 1 and not numeric and len(clues.pools(every)[0]) > max(map(len, facets.values())):
        return []
    said = {facet: columns for facet, columns in facets.items() if not any(map(clues.holds_remarks, columns))}
    return _one_of(clues, numeric or said, "each object seems to have columns for")


def _one_of(clues: Clues, families: dict[str, list[int]], text: str, more: list[Option] | None = None) -> list[int]:
    said = [asked for asked in families if headings.says_choice(asked) or headings.says_score(asked)]
    said = [asked for asked in said if headings.says_choice(asked)] or said
    if len(families) < 2 or len(said) == 1:
        return families[said[0]] if said else flat(families.values())
    options = [(f"{clues.span(columns)} hold the preferences", clues.just(columns)) for columns in families.values()]
    names = " and ".join(quoted(asked or "its name alone") for asked in families)
    raise clues.ask(
        f"{clues.name}: {text} {names}.", options + (more or []), sorted(flat(c[:2] for c in families.values()))
    )


def _of_numbers(clues: Clues) -> list[int]:
    columns = without_dwarfing(clues, [column for column in clues.list_columns if _is_item(clues, column)])
    if not any(clues.numeric[column] or _is_known(clues, column) for column in columns):
        return []
    # A column that most rows refuse with a word, such as "no", still belongs to the grid.
    seen, chosen = set(flat_sample(clues, columns)), set(columns)
    seen |= {
        word
        for column in clues.list_columns
        if clues.shares(column)
        for word in clues.samples[column]
        if is_value(word)
    }
    return [
        c
        for c in clues.list_columns
        if c in chosen
        or (
            clues.samples[c]
            and not clues.numeric[c]
            and seen.issuperset(clues.samples[c])
            and not headings.is_remark(clues.heading[c])
        )
    ]


def _is_known(clues: Clues, column: int) -> bool:
    return bool(clues.context.items and clues.context.items.share([clues.heading[column]]))


def _is_item(clues: Clues, column: int) -> bool:
    heading, sample = clues.heading[column], clues.samples[column]
    if _is_known(clues, column):
        return True
    if headings.is_detail(heading):
        return False
    if clues.numeric[column]:
        return not (headings.is_remark(heading) and not all(number(word) is not None for word in sample))
    is_refused = refused(sample[:50], clues.stated.unacceptable or ())
    is_empty = all(refusal or NOTHING.fullmatch(word) for word, refusal in zip(sample, is_refused, strict=False))
    return is_empty and not headings.is_remark(heading)


def _of_words(clues: Clues) -> list[int]:
    """The columns that draw on the same words, and the empty ones among and beside them."""
    columns = [
        c
        for c in clues.list_columns
        if not (headings.is_remark(clues.heading[c]) or headings.is_detail(clues.heading[c]))
    ]
    if clues.stated.scale:
        said = Known([word for tier in clues.stated.scale for word in tier] + list(clues.stated.unacceptable or ()))
        pool = [column for column in columns if said.share(clues.samples[column]) >= 0.5]
    else:
        pool = next(iter(clues.pools(columns)), [])
    if not pool:
        return []
    chosen = set(pool)
    return [
        c
        for c in columns
        if c in chosen
        or not clues.words[c]
        or (pool[0] < c < pool[-1] and not clues.numeric[c] and not clues.holds_remarks(c))
    ]


def _question_repeated_titles(clues: Clues, columns: list[int], titles: Sequence[str]) -> None:
    if len(set(titles)) == len(titles) or "" in titles or clues.columns is not None:
        return
    turn, grids = Counter[str](), dict[int, list[int]]()
    for column, title in zip(columns, titles, strict=True):
        turn[title] += 1
        grids.setdefault(turn[title], []).append(column)
    title, count = turn.most_common(1)[0]
    if not all(
        clues.fill_apart(
            singly(c for c, t in zip(columns, titles, strict=True) if t == name and clues.samples[c]) or [[columns[0]]]
        )
        for name in turn
        if turn[name] > 1
    ):
        options = [
            (f"{clues.sheet.labels[grid[0]]!r} and those like it hold the preferences", clues.just(grid))
            for grid in grids.values()
        ]
        raise clues.ask(f"{clues.sheet.header_place}: {quoted(title)} heads {count} columns.", options, columns)


def with_direction(clues: Clues, reading: Reading) -> Guess:
    """Once the names are known: which way the grid lies, and which way its values run."""
    body, groups = clues.body.joined([reading.id]) if reading.id else (clues.body, [])
    columns, corner = flat(reading.columns), clues.heading[reading.id[0]] if reading.id else ""
    rows = spread(body.height, max(_SAMPLED_CELLS // len(columns), 50))
    names = body.text(body.cells[rows, groups[0]]) if groups else []
    turned, notes = _rankers_in_columns(clues, names, list(reading.titles), corner)
    reading = replace(reading, rankers_in_columns=turned)
    if turned:
        columns, rows = (
            [columns[place] for place in spread(len(columns), max(_SAMPLED_CELLS // body.height, 2))],
            np.arange(body.height),
        )
    else:
        _question_rankers(clues, reading, corner)
    cells = grid_cells(body.rows(rows), columns, names, replace(reading, roommates=reading.roommates and not turned))
    row, column = map(indices, np.nonzero(cells))
    owner, item = (column, row) if turned else (row, column)
    owners, items = cells.shape[::-1] if turned else cells.shape
    entries = Entries(
        owners, owner, item, cells[row, column], lambda at: body.where(rows[row[at]], columns[column[at]])
    )
    return Guess(
        with_order(clues, reading, entries, items, f"{titles_of(clues, flat(reading.columns))[0]} {corner}"), notes
    )


def _rankers_in_columns(clues: Clues, names: list[str], titles: list[str], corner: str) -> tuple[bool, tuple[str, ...]]:
    """The other side's grid is turned whichever way its names fit."""
    context = clues.context
    if clues.stated.rankers is not None or context.market is None:
        return clues.stated.rankers == "columns", ()

    def fit(owners: list[str], items: list[str]) -> float:
        return sum(known.share(words) for known, words in ((context.owners, owners), (context.items, items)) if known)

    upright, turned = fit(names, titles), fit(titles, names)
    if upright != turned:
        return turned > upright, ()
    # A corner such as "Student \ Project" names the axes. Otherwise the rankers stand where the market's do.
    same_axes = corner == context.market.corner and any(mark in corner for mark in "\\/")
    in_columns = same_axes != context.market_transposed
    line = "column" if in_columns else "row"
    note = f"{clues.name}: its names fit both ways, so each {line} was read as one ranker's list."
    return in_columns != clues.body.turned, (note,)


def _question_rankers(clues: Clues, reading: Reading, corner: str) -> None:
    """With no other file to go by: ranks that run down the columns, or a first column headed `Project`."""
    stated, columns, items = clues.stated, flat(reading.columns), clues.context.items
    if clues.context.market or stated.parts.keys() & {"transpose", "id", "columns", "rankers"} or clues.body.turned:
        return
    if not reading.id or min(len(columns), clues.body.height) < 2 or (items and items.share(reading.titles) > 0.5):
        return
    values = clues.values(columns)
    runs_down = clues.rows.height == clues.body.height > 2 and rank_runs(values.T) >= _RANKS
    if rank_runs(values) < 0.5 and (runs_down or headings.is_thing(corner)):
        upright = {"id": clues.references.names(reading.id)}
        options: list[Option] = [("the rankers stand in columns", {"transpose": True}), ("they stand in rows", upright)]
        raise clues.ask(
            f"{clues.name}: the rankers could stand in its rows or in its columns.", options, [*reading.id, *columns]
        )
