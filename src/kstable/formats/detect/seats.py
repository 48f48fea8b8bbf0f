"""The contest for the capacities, or for the groups' limits.

In the context, `owners` are names that other files mention, and `items` are the groups.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from kstable.formats.cells.table import Table
from kstable.formats.cells.values import is_unlimited
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues, Context, singly
from kstable.formats.detect.contest import Decision, Entry, Topic
from kstable.formats.detect.frames import framed_entries
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import Column, determines, share
from kstable.formats.detect.signs import Sign, Signs, points, ramp
from kstable.formats.detect.statement import Statement
from kstable.formats.detect.unused import finished
from kstable.formats.layouts.reading import Columns, Reading
from kstable.market.errors import InputError
from kstable.market.questions import shell_line

_MOST_COLUMNS = 30
_FEWEST_ROWS = 4  # Fewer seats may count up by chance.
_MAY_BE_LEFT = 0.6  # The seats that are still free may be the ones to give out.
_DIGITS = 6  # More are an id.


def detect_seats(table: Table, stated: Statement, context: Context) -> Decision:
    verdict = Decision()
    topic = Topic(_text, same=lambda one, other: one.reading.value == other.reading.value or one.market == other.market)
    entries = framed_entries(table, stated, context, _entries, verdict)
    # A slip in the seats is no reason to take another column.
    best = verdict.decide(entries, topic) if entries[0].works else entries[0]
    verdict.heed_alarms(best, topic, is_stated=stated.seats is not None)
    clues, reading = best.clues, best.reading
    rest = [column for column in clues.free if column.cells and column.index not in reading.used]
    if context.file == "groups" and table.spaced:  # A lecturer's limit, and then the students.
        return finished(clues, replace(reading, columns=singly(column.index for column in rest)), verdict)
    aliases = tuple(column.index for column in rest if _is_alias(clues, column))
    aliases = aliases if stated.aliases is None else clues.references.group(stated.aliases, "aliases")
    if reading.minimum is None and context.file == "capacities" and reading.value is not None:
        unused = [column for column in rest if column.index not in aliases]
        verdict.notes += islice(_unnamed_minimums(clues, unused, reading.value), 1)
    if not reading.times and context.file == "capacities":
        verdict.notes += islice(_unnamed_times(clues, rest), 1)
    return finished(clues, replace(reading, aliases=aliases), verdict)


def _text(best: Entry, rival: Entry) -> str:
    columns = sorted(entry.reading.preference_columns[0] for entry in (best, rival))
    return f"{best.clues.name}: {' or '.join(map(best.clues.sheet.title, columns))} could hold the seats."


def _entries(clues: Clues) -> list[Entry]:
    stated, groups = clues.stated, clues.context.items
    seats, group, minimum = (clues.column(getattr(stated, part), part) for part in ("seats", "group", "minimum"))
    filled = [c for c in clues.free[:_MOST_COLUMNS] if c.cells and c.index not in (seats, minimum, group)]
    is_bare = len(filled) + bool(clues.id) == 2
    counts = [c for c in filled if c.numeric or _says_seats(c) or is_bare or all(map(is_unlimited, c.cells))]
    namings = {clues.id: 0.0} if clues.id else {names: points(signs) for names, signs in _namings(clues, filled)}
    entries = []
    for count in counts if seats is None else [clues.columns[seats]]:
        option = f"{clues.sheet.title(count.index)} holds them", {"seats": clues.references.name(count.index)}
        if names := max((names for names in namings if count.index not in names), key=namings.__getitem__, default=()):
            rest = [column for column in clues.free if column.index not in (*names, count.index, minimum)]
            own = (
                group
                if group is not None or clues.context.file == "groups"
                else _group_column(clues, rest, count, names)
            )
            signs = [*_seat_signs(clues, count, names)]
            signs += [(Sign.OBJECTS_KNOWN, groups.share(clues.columns[own].cells))] if own is not None else []
            reading = Reading("seats", id=names, value=count.index, minimum=minimum, group=own, times=clues.times)
            entries.append(Entry(clues, reading, signs, option=option, score=namings[names]))
    has_only_minimums = clues.context.file == "groups" and (clues.facts or minimum is not None) and namings
    if has_only_minimums and not any(entry.works for entry in entries) and not any(map(_says_seats, counts)):
        reading = Reading("seats", id=max(namings, key=namings.__getitem__), minimum=minimum)
        return [Entry(clues, reading, [(Sign.SAYS_SEATS, 1)])]
    if not entries:
        what = "group and limit" if clues.context.file == "groups" else "object and seats"
        raise InputError(f"{clues.name}: it needs rows with two columns, {what}.")
    return entries


def _says_seats(column: Column) -> bool:
    is_said = hints.says(column.heading, Hint.SEATS) if column.numeric else hints.is_just(column.heading, Hint.SEATS)
    return is_said and not hints.says(column.heading, Hint.MINIMUM, Hint.AMOUNT)


def _namings(clues: Clues, filled: list[Column]) -> Iterator[tuple[Columns, Signs]]:
    """Of a code and a title, the one that the other files use; or both, where a choice takes two cells."""
    mentioned = clues.context.owners
    named = [c for c in filled if not (c.numeric and hints.says(c.heading, Hint.SEATS, Hint.MINIMUM))] or filled[:1]
    yield from (((column.index,), _name_signs(clues, column, column is named[0])) for column in named)
    if len(texts := [column for column in named if not column.numeric][:2]) == 2:
        cells = clues.joined_cells(pair := (texts[0].index, texts[1].index))
        need_both = all(column.variety < 1 for column in texts)
        known = max(mentioned.share(cells), need_both * min(mentioned.share(column.cells) for column in texts))
        yield (
            pair,
            [(Sign.OBJECTS_KNOWN, known), (Sign.VARIED, len(set(cells)) / len(cells)), (Sign.FIRST_WORDS, need_both)],
        )


def _name_signs(clues: Clues, column: Column, is_first: bool) -> Signs:
    of_groups, is_group = clues.context.file == "groups", hints.says(column.heading, Hint.GROUP)
    is_said = is_group if of_groups else hints.names_things(column.heading)
    may_be_code = not column.numeric or is_said or is_first or hints.is_key(column.heading)
    yield Sign.OBJECTS_KNOWN, may_be_code * clues.context.owners.share(column.cells)
    yield Sign.VARIED, ramp(len(set(column.cells)) / len(column.codes), 0.5, 1) * (not clues.times)
    is_index = column.numeric or (not column.heading and any(clues.heading))
    yield (Sign.USUAL_ORDER if is_index else Sign.FIRST_WORDS), is_first
    # A grid's values are mentions of small numbers, so words win over numbers that are mentioned as often.
    yield Sign.USUAL, not column.numeric and clues.context.owners.share(column.cells) > 0.5
    yield Sign.ROLE_HEADING, is_said - (is_group and not of_groups) / 2
    yield Sign.EARLIER, -column.index / clues.body.width


def _seat_signs(clues: Clues, column: Column, names: Columns) -> Signs:
    heading, is_said = column.heading, _says_seats(column)
    are_counts = share(is_unlimited(cell) or (cell.isdecimal() and len(cell) <= _DIGITS) for cell in column.cells)
    is_other = (
        hints.is_key(heading)
        or hints.names_things(heading)
        or hints.says(heading, Hint.GROUP, Hint.DETAIL, Hint.AMOUNT)
    )
    yield Sign.SAYS_SEATS, is_said or _MAY_BE_LEFT * hints.says(heading, Hint.LEFT)
    yield Sign.SAYS_MINIMUM, hints.says(heading, Hint.MINIMUM)
    yield Sign.NOT_A_COUNT, not is_said and (is_other or (column.counts_rows and len(column.cells) > _FEWEST_ROWS))
    yield Sign.NOT_A_COUNT, not (column.numeric or are_counts > 0.5)
    yield Sign.SEATS_BEFORE_NAME, column.index < names[0] and not is_said
    # In the text files of student-project markets, the limit follows the name.
    if (clues.body.spaced and clues.context.file == "groups") or (clues.context.items and not any(clues.heading)):
        yield Sign.EVIDENT, column.index == names[-1] + 1
    yield Sign.OFFERED_FIRST, _follows_minimum(clues, column.index)


def _follows_minimum(clues: Clues, column: int) -> bool:
    """A minimum stands before its maximum, and never exceeds it."""
    if column == 0 or not clues.columns[column - 1].numeric or clues.columns[column - 1].counts_rows:
        return False
    least, most = np.nan_to_num(clues.values([column - 1, column])).T
    return bool((least <= most).all())


def _group_column(clues: Clues, rest: list[Column], seats: Column, names: Columns) -> int | None:
    """With a sheet of groups, some column names them whatever its heading."""
    groups = clues.context.items
    if clues.times and not groups:  # A teacher for each sitting is no group.
        rest = [
            column for column in rest if determines(clues.body.cells[:, names[0]], clues.body.cells[:, column.index])
        ]

    def merit(column: Column) -> tuple[bool, float, bool]:
        is_plain = not (column.heading or column.numeric) and (column.variety < 1 or column.index > seats.index)
        return (
            hints.says(column.heading, Hint.GROUP),
            groups.share(column.cells),
            bool(column.cells and (groups or is_plain)),
        )

    best = max((c for c in rest if not hints.says(c.heading, Hint.SEATS, Hint.MINIMUM)), key=merit, default=None)
    return best.index if best and any(merit(best)) else None


def _is_alias(clues: Clues, column: Column) -> bool:
    is_said = hints.names_things(column.heading) or all(not c.cells for c in clues.columns[: column.index])
    is_one_each = column.uniqueness == 1 and not clues.times
    return is_one_each and (is_said or (not column.numeric and clues.context.owners.share(column.cells) > 0))


def _unnamed_times(clues: Clues, unused: list[Column]) -> Iterator[str]:
    for column in (column for column in unused if hints.says(column.heading, Hint.WHEN) and not _says_seats(column)):
        flag = shell_line(["--times", clues.references.name(column.index)])
        yield f"{clues.name}: {clues.sheet.title(column.index)} may hold times that clash. They bind only with {flag}."


def _unnamed_minimums(clues: Clues, unused: list[Column], seats: int) -> Iterator[str]:
    """Such a column binds only when it is named."""
    for column in unused:
        if column.numeric and (
            hints.says(column.heading, Hint.MINIMUM) or (column.index == seats - 1 and _follows_minimum(clues, seats))
        ):
            name = clues.references.name(column.index)
            flag = shell_line(["--minimum", clues.body.column_name(column.index) if name.isdecimal() else name])
            yield f"{clues.name}: {clues.sheet.title(column.index)} may hold minimum sizes. They bind only with {flag}."
