"""Every column that is not used needs a reason. One that looks like those that are used is a question."""

from dataclasses import replace

import numpy as np

from kstable.formats.detect import headings
from kstable.formats.detect.choices import flat_words
from kstable.formats.detect.clues import Clues, Guess, Option, flat
from kstable.formats.detect.grid_or_choices import choice_pool
from kstable.formats.detect.questions import doubt
from kstable.formats.layouts.reading import Reading

_ALIKE = 0.8  # Of a column's cells, that are words of the preferences.


def with_leftovers(clues: Clues, reading: Reading) -> Guess:
    used = set(reading.used)
    left = [column for column in clues.free if column not in used]
    unused = tuple((column, reason(clues, reading, column)) for column in left)
    reading = replace(reading, unused=unused)
    if reading.layout == "long" or len(flat(reading.columns)) > len(reading.columns):
        return Guess(reading)
    columns = flat(reading.columns)
    left = [column for column in left if clues.samples[column] and not _is_explained(clues, reading, column)]
    alike = _alike(clues, reading, left) or (choice_pool(clues, left) if reading.layout == "choices" else [])
    if not alike:
        return Guess(reading)
    is_branch = clues.fill_apart([columns, alike])
    options: list[Option] = [
        ("leave that out", clues.just(columns)),
        ("it belongs to them", clues.just([*columns, *alike])),
    ]
    if alike[0] < columns[0] and reading.layout == "choices":
        options.append(("it belongs before them", clues.just(sorted([*columns, *alike]))))
    if len(alike) > 1:
        options.append(("it holds the preferences instead", clues.just(alike)))
    if is_branch:
        options[:2] = options[1::-1]
    text = (
        f"{clues.name}: {clues.span(alike)} would be left out, but looks like the preferences in {clues.span(columns)}."
    )
    return Guess(
        reading, doubt(clues.question(text, options, sorted([*columns[:3], *alike])), clues.columns is not None)
    )


def _alike(clues: Clues, reading: Reading, left: list[int]) -> list[int]:
    if reading.layout == "cell" or not left:
        return []
    columns = flat(reading.columns)
    words = set(flat_words(clues, columns))
    is_numeric = any(clues.numeric[column] for column in columns)
    if is_numeric and reading.layout == "grid":  # Any small number is among a grid's.
        return []
    return [
        column
        for column in left
        if sum(word in words for word in clues.words[column]) >= _ALIKE * len(clues.words[column]) > 0
        and (not is_numeric or 2 * len(set(clues.words[column])) >= min(len(words), len(clues.words[column])))
    ]


def _is_explained(clues: Clues, reading: Reading, column: int) -> bool:
    heading = clues.heading[column]
    is_said = headings.is_partner(heading) or headings.is_detail(heading) or headings.is_remark(heading)
    return is_said or headings.names_agents(heading) or _holds_own_choice(clues, reading, column)


def _holds_own_choice(clues: Clues, reading: Reading, column: int) -> bool:
    """Whether it mostly repeats one of the row's choices, as the place that was given does."""
    cells = clues.rows.cells[clues.rows.cells[:, column] > 0]
    if reading.layout != "choices" or not len(cells):
        return False
    return float(np.mean((cells[:, flat(reading.columns)] == cells[:, [column]]).any(axis=1))) >= _ALIKE


def reason(clues: Clues, reading: Reading, column: int) -> str:
    """Why a column is not used."""
    heading = clues.heading[column]
    if not clues.samples[column]:
        return "empty"
    if clues.holds_times(column):
        return "times, which tell the later of two answers" if column == reading.time else "times"
    if clues.holds_addresses(column):
        return "e-mail addresses"
    if clues.holds_remarks(column):
        return "remarks"
    if headings.is_partner(heading) or _holds_own_choice(clues, reading, column):
        return "looks like an allocation; --assigned would use it"
    if len(set(clues.samples[column])) == 1 and len(clues.samples[column]) > 1:
        return "the same in every row"
    if clues.columns is not None:
        return "not among the columns that you stated"
    if headings.is_detail(heading) or headings.names_agents(heading) or reading.layout == "long":
        return "a fact about the row"
    if clues.is_unique(column):
        return "different in every row"
    return "numbers unlike the preferences" if clues.numeric[column] else "words unlike the preferences"
