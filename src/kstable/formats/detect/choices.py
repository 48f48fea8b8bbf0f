"""Which columns hold choices."""

import numpy as np

from kstable.formats.cells.spelling import folded
from kstable.formats.cells.values import NOTHING, is_value, number
from kstable.formats.detect import headings
from kstable.formats.detect.clues import Clues, Guess, Option, flat, singly
from kstable.formats.detect.questions import doubt
from kstable.formats.detect.series import is_of_choices, numbered_series
from kstable.formats.detect.survey import determines, repeating
from kstable.formats.layouts.measures import refused
from kstable.formats.layouts.reading import Columns, Reading
from kstable.graph.arrays import Array
from kstable.market.errors import quoted

_MOST_COMPARED = 200  # Columns, each against all others.
_TELLING_ROWS = 6  # From so many on, it is no chance that a column shares no word with the others.
_REPEATED_CELLS = 0.2  # People repeat a choice now and then. Words of a scale repeat in more cells than this.


def find(clues: Clues) -> Guess | None:
    series = numbered_series(clues)
    if clues.columns is not None:
        columns = clues.columns
    elif series:
        columns = _from_series(clues, series)
    else:
        columns = singly(_unlabelled(clues))
        _question_seats(clues, flat(columns))
    if not columns:
        return None
    chosen = set(flat(columns))
    sections = [run for run in series if chosen.issuperset(run)]
    branches = len(sections) > 1 and len(chosen) == len(columns) and clues.fill_apart(sections)
    reading = Reading("choices", columns=columns, sections=branches, unacceptable=clues.stated.unacceptable or ())
    _question_fractions(clues, flat(columns))
    _question_padding(clues, reading)
    return Guess(reading, _doubt_repeats(clues, reading))


def _from_series(clues: Clues, series: list[list[int]]) -> tuple[Columns, ...]:
    best, *others = series
    rivals = [other for other in others if _could_hold_choices(clues, other, best)]
    if not rivals:
        while (following := max(best) + 1) in clues.free and not clues.heading[following]:
            best = [*best, following]  # Rows longer than the header.
        return singly(best)
    every = sorted([best, *rivals])
    if clues.fill_apart(every):
        return singly(flat(every))
    options: list[Option] = [(f"{clues.span(run)} are the choices", clues.just(run)) for run in (best, *rivals)]
    if len(set(map(len, every))) == 1:
        parts = tuple(zip(*every, strict=True))
        body, (first,) = clues.rows.joined(parts[:1])
        if (
            clues.context.items
            and clues.context.items.share(body.text(body.cells[:, first][body.cells[:, first] > 0])) > 0.5
        ):
            return parts
        joined = (f"one choice is {clues.sheet.title(*parts[0])}", {"columns": clues.references.spelled(parts)})
        options.insert(len(options) if _shares_words(clues, rivals[0], best) else 0, joined)
    options.append(("they are all one list", clues.just(flat(every))))
    text = f"{clues.name}: there are {len(every)} numbered series: {', and '.join(map(clues.span, every[:3]))}."
    raise clues.ask(text, options, sorted(flat(run[:2] for run in every)))


def _could_hold_choices(clues: Clues, other: list[int], best: list[int]) -> bool:
    first = other[0]
    if not any(clues.samples[column] for column in other) or clues.holds_remarks(first):
        return False
    if clues.known_share(best[0]) > 0.5 and clues.context.items:
        return clues.known_share(first) > 0
    if _shares_words(clues, other, best) or is_of_choices(clues, other) or not is_of_choices(clues, best):
        return clues.numeric[first] == clues.numeric[best[0]] or repeating(clues.rows.cells[:, best])[0] > 0
    # Beside `Choice 1`, a `Supervisor 1` only describes it, and a `Programme 1` may complete it.
    cells = clues.rows.cells
    describes = len(other) == len(best) and determines(cells[:, best].ravel(), cells[:, other].ravel())
    return not describes and (not clues.numeric[first] or repeating(cells[:, best])[0] > 0)


def _shares_words(clues: Clues, some: list[int], others: list[int]) -> bool:
    words, theirs = flat_words(clues, some), set(flat_words(clues, others))
    return 2 * sum(word in theirs for word in words) >= len(words) > 0


def flat_words(clues: Clues, columns: list[int]) -> list[str]:
    return [word for column in columns for word in clues.words[column]]


def _unlabelled(clues: Clues) -> list[int]:
    heading = clues.heading
    columns = [c for c in clues.list_columns if not (headings.is_remark(heading[c]) or headings.is_detail(heading[c]))]
    if known := [column for column in columns if clues.known_share(column) > 0]:
        return [c for c in columns if known[0] <= c <= known[-1] or (c > known[-1] and not heading[c])]
    if said := [column for column in columns if headings.says_choice(heading[column])]:
        return [column for column in columns if column in said or (column > said[0] and not heading[column])]
    if clues.body.spaced or not 1 < len(columns) < _MOST_COMPARED:
        return columns
    if (pools := clues.pools(columns)) and clues.body.height >= _TELLING_ROWS:
        columns = [c for c in columns if clues.shares(c) or not _is_personal(clues, c, pools[0])]
    if clues.stated.layout is None:
        _question_strangers(clues, columns)
    return columns


def _is_personal(clues: Clues, column: int, pool: list[int]) -> bool:
    """Whether the column holds something of each row's own, beside choices that rows have in common."""
    words, choices = clues.words[column], flat_words(clues, pool)
    if clues.holds_remarks(column):
        return True
    return len(words) >= _TELLING_ROWS and len(set(words)) > 0.9 * len(words) and 2 * len(set(choices)) <= len(choices)


def _question_strangers(clues: Clues, columns: list[int]) -> None:
    """Columns of choices draw on the same names. One that shares none with the others may be something else."""
    words, strangers = [set(clues.samples[column]) for column in columns], []
    for place, column in enumerate(columns if len(columns) > 1 else []):
        rest = set().union(*words[:place], *words[place + 1 :])
        is_other_kind = clues.numeric[column] and not all(map(is_value, rest))
        is_telling = len(clues.samples[column]) > (max(len(rest), 10) if len(words[place]) > 1 else 3)
        if words[place] and not words[place] & rest and (is_other_kind or clues.heading[column] or is_telling):
            strangers.append(column)
    pools = clues.pools(columns)
    if len(pools) > 1 and clues.fill_apart(pools):
        return
    if len(pools) > 1 and any(clues.heading):
        options = [(f"{clues.span(pool)} are the choices", clues.just(pool)) for pool in pools]
        if len(set(map(len, pools))) == 1:
            parts = tuple(zip(*sorted(pools), strict=True))
            options.append(
                (f"one choice is {clues.sheet.title(*parts[0])}", {"columns": clues.references.spelled(parts)})
            )
        options.append(("they are all one list", clues.just(columns)))
        text = f"{clues.name}: {clues.span(pools[0])} share no name with {clues.span(pools[1])}."
        raise clues.ask(text, options, columns)
    if strangers:
        left_out = strangers if len(strangers) < len(columns) else strangers[:1]
        options = [("leave that out", {"ignore": clues.references.names(left_out)}), ("keep it", {"layout": "choices"})]
        options += [
            (f"only {clues.sheet.title(c)} holds choices", clues.just([c])) for c in columns if strangers == columns
        ]
        verb = "shares" if len(left_out) == 1 else "share"
        titles = ", ".join(map(clues.sheet.title, left_out))
        raise clues.ask(
            f"{clues.name}: {titles} {verb} no name with the other columns, so it may not hold choices.",
            options,
            columns,
        )


def _question_seats(clues: Clues, columns: list[int]) -> None:
    """Objects, their seats and their groups look like agents with one choice each."""
    seats = [column for column in clues.free if clues.numeric[column] and headings.is_seats(clues.heading[column])]
    if seats and len(columns) == 1 and clues.stated.layout is None and not clues.context.items:
        text = f"{clues.name}: this looks like a sheet of seats, which goes after --capacities."
        raise clues.ask(text, [(f"{clues.span(columns)} holds choices", {"layout": "choices"})], [*seats, *columns])


def _question_fractions(clues: Clues, columns: list[int]) -> None:
    words = [word for column in columns for word in clues.samples[column]][:50]
    if clues.stated.layout is None and not clues.context.items and words and all((number(w) or 0) % 1 for w in words):
        options = [("they name objects", {"layout": "choices"}), ("they are scores", {"layout": "scores"})]
        raise clues.ask(f"{clues.name}: {quoted(words[0])} could be an object or a score.", options, columns)


def padding(clues: Clues, columns: list[int]) -> int | None:
    """A word that fills up short lists: it ends rows, and no other word ever follows it."""
    cells = clues.rows.cells[:, columns]
    if len(columns) < 2 or not cells[:, -1].any():
        return None
    commonest = int(np.bincount(cells[:, -1])[1:].argmax()) + 1
    zeros = [code for code in _codes_in(cells[:, -1]) if number(clues.body.words[code]) in (0, -1)]
    is_full = cells[cells.any(axis=1)].all() and len(_codes_in(cells)) > len(columns)
    for code in (*zeros, commonest):
        is_it = cells == code
        is_followed = (is_it[:, :-1] & ~is_it[:, 1:] & (cells[:, 1:] > 0)).any()
        repeats = np.count_nonzero(is_it.sum(axis=1) > 1)
        is_likely = (repeats or is_full) if code in zeros else repeats > 1
        if is_likely and not is_followed and cells[~is_it].any():
            return code
    return None


def _codes_in(cells: Array) -> list[int]:
    """A plain `np.unique` would import `numpy.ma`, which takes as long as reading a class."""
    return list(map(int, np.unique(cells, return_counts=True)[0]))


def _question_padding(clues: Clues, reading: Reading) -> None:
    """A cell that could mean no choice must not become an object."""
    columns, items = flat(reading.columns), clues.context.items
    if "none" in reading.unacceptable or clues.context.market is not None:
        return
    cells = clues.rows.cells[:, columns]
    codes = [code for code in _codes_in(cells) if _is_placeholder(clues.body.words[code], bool(items))]
    for code in (*codes, padding(clues, columns)):
        word = "" if code is None else clues.body.words[code]
        if not word or refused([word], reading.unacceptable)[0] or (items and items.share([word])):
            continue
        if clues.context.roommates and word in clues.samples[0]:
            continue
        row, place = (int(at[0]) for at in np.nonzero(cells == code))
        row = int(np.searchsorted(clues.body.row_numbers, clues.rows.row_numbers[row]))
        options = [("it means no choice", {"unacceptable": ["None" if word == "none" else word]})]
        options += [] if items else [("it is a name", {"unacceptable": ["none"]})]
        text = f"{clues.body.where(row, columns[place])}: {quoted(word)} could be a name, or could mean no choice."
        raise clues.ask(text, options, columns, [row])


def _is_placeholder(word: str, names_are_known: bool) -> bool:
    """`NA` may well be a name, unless another file has the names."""
    return bool(NOTHING.fullmatch(word)) and (names_are_known or not word.isalpha())


def said_cells(clues: Clues, columns: list[int], unacceptable: tuple[str, ...]) -> Array:
    """The sample's cells, with a blank for each refusal, and one code for the spellings of one word."""
    words, word = clues.rows.distinct(clues.rows.cells[:, columns])
    code = {key: place for place, key in enumerate(folded(words), 1)}
    is_blank = [
        is_refused or NOTHING.fullmatch(text)
        for text, is_refused in zip(words, refused(words, unacceptable), strict=True)
    ]
    return np.array([*(0 if blank else code[key] for key, blank in zip(folded(words), is_blank, strict=True)), 0])[word]


def _doubt_repeats(clues: Clues, reading: Reading) -> tuple[str, ...]:
    columns = flat(reading.columns)
    if len(columns) > len(reading.columns) or clues.body.height < 3:
        return ()
    rows, cells = repeating(said_cells(clues, columns, reading.unacceptable))
    if rows <= 0.5 or cells < _REPEATED_CELLS:
        return ()
    options: list[Option] = [("they are values, less is better", {"layout": "ranks"})] if any(clues.heading) else []
    if clues.numeric[columns[0]] and options:
        options.append(("they are values, more is better", {"layout": "scores"}))
    elif options:
        options = [("they are words of a scale", {"layout": "ranks"})]
    options.append(("they are choices", {"layout": "choices"}))
    text = f"{clues.name}: most rows repeat a choice in {clues.span(columns)}, so these may not be choices."
    return doubt(clues.question(text, options, columns), clues.stated.layout is not None)
