"""The contest for the capacities, or for the groups' limits.

In the context, `owners` are names that other files mention, and `items` are the groups.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kstable.formats.cells.table import Table
from kstable.formats.cells.values import is_unlimited
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues, Context, singly
from kstable.formats.detect.contest import Entry, Topic, Verdict
from kstable.formats.detect.frames import framed_entries
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import Column, Kind, share
from kstable.formats.detect.signs import Sign, Signs, points
from kstable.formats.detect.statement import Statement
from kstable.formats.detect.unused import finished
from kstable.formats.layouts.reading import Columns, Reading
from kstable.market.errors import InputError
from kstable.market.questions import shell_line

_MOST_COLUMNS = 30
_MOST_NAMINGS = 2  # For each column of seats.


def detect_seats(table: Table, stated: Statement, context: Context) -> Verdict:
    verdict = Verdict()
    topic = Topic(_text, same=lambda one, other: one.reading.value == other.reading.value or one.market == other.market)
    entries = framed_entries(table, stated, context, _entries, verdict)
    best = max(entries, key=lambda entry: entry.score)
    best = verdict.decide(entries, topic) if best.works else best  # A slip in the seats is no reason for other columns.
    verdict.heed_alarms(best, topic, is_stated=stated.seats is not None)
    clues, reading = best.clues, best.reading
    rest = [column for column in clues.free if column.cells and column.index not in reading.used]
    if context.file == "groups" and table.spaced and rest:  # A lecturer's limit, and then the students.
        return finished(clues, replace(reading, columns=singly(column.index for column in rest)), verdict)
    aliases = [column.index for column in rest if _is_alias(clues, column)]
    reading = replace(
        reading, aliases=tuple(aliases) if stated.aliases is None else clues.references.group(stated.aliases, "aliases")
    )
    if reading.minimum is None and context.file == "capacities" and reading.value is not None:
        verdict.notes += list(
            _unnamed_minimums(clues, [c for c in rest if c.index not in reading.aliases], reading.value)
        )[:1]
    return finished(clues, reading, verdict)


def _text(best: Entry, rival: Entry) -> str:
    titles = " or ".join(
        best.clues.sheet.title(column) for column in sorted(entry.reading.value or 0 for entry in (best, rival))
    )
    return f"{best.clues.name}: {titles} could hold the seats, and no heading settles it."


def _entries(clues: Clues) -> list[Entry]:
    stated = clues.stated
    seats, group, minimum = (clues.column(getattr(stated, part), part) for part in ("seats", "group", "minimum"))
    filled = [column for column in clues.free if column.cells and column.index not in (seats, minimum, group)][
        :_MOST_COLUMNS
    ]
    counts = [
        c
        for c in filled
        if c.numeric or _says_seats(c) or len(filled) + bool(clues.id) == 2 or all(map(is_unlimited, c.cells))
    ]
    namings = {clues.id: []} if clues.id else {names: list(signs) for names, signs in _namings(clues, filled)}
    entries = []
    for count in counts if seats is None else [clues.columns[seats]]:
        ways = sorted(
            (names for names in namings if count.index not in names), key=lambda names: -points(namings[names])
        )
        for names in ways[:_MOST_NAMINGS]:
            rest = [column for column in clues.free if column.index not in (*names, count.index, minimum)]
            own = group if group is not None or clues.context.file == "groups" else _group_column(clues, rest)
            reading = Reading("seats", id=names, value=count.index, minimum=minimum, group=own)
            option = f"{clues.sheet.title(count.index)} holds them", {"seats": clues.references.name(count.index)}
            signs = [
                *namings[names],
                *_seat_signs(clues, count, names),
                (Sign.OBJECTS_KNOWN, own is not None and clues.context.items.share(clues.columns[own].cells)),
            ]
            entries.append(Entry(clues, reading, signs, clues.body if clues.body.height < 2000 else None, option))
    if not entries:
        what = "group and limit" if clues.context.file == "groups" else "object and seats"
        raise InputError(f"{clues.name}: it needs rows with two columns, {what}.")
    return entries


def _says_seats(column: Column) -> bool:
    return hints.says(column.heading, Hint.SEATS) and not hints.says(column.heading, Hint.MINIMUM)


def _namings(clues: Clues, filled: list[Column]) -> Iterator[tuple[Columns, Signs]]:
    """Of a code and a title, the one that the other files use; or both, where a choice takes two cells."""
    mentioned, of_groups = clues.context.owners, clues.context.file == "groups"
    named = [
        column
        for column in filled
        if not hints.says(column.heading, Hint.SEATS, Hint.MINIMUM) or len(filled) == 2 or not column.numeric
    ]
    for column in named:
        is_group, is_thing = hints.says(column.heading, Hint.GROUP), hints.names_things(column.heading)
        is_said = is_group if of_groups else is_thing
        # A grid's values are mentions of small numbers, so words win over numbers that are mentioned as often.
        may_be_code = not column.numeric or is_said or hints.is_key(column.heading) or column is named[0]
        yield (
            (column.index,),
            [
                (Sign.OBJECTS_KNOWN, may_be_code * mentioned.share(column.cells) * (0.95 if column.numeric else 1)),
                (Sign.VARIED, len(set(column.cells)) / len(column.codes)),
                (
                    Sign.USUAL_ORDER,
                    (column is named[0]) * (1 if column.numeric or (not column.heading and any(clues.heading)) else 3),
                ),
                (Sign.ROLE_HEADING, is_said),
                (Sign.GROUP_AS_NAME, is_group and not of_groups),
                (Sign.EARLIER, -column.index / clues.body.width),
            ],
        )
    texts = [column.index for column in named if not column.numeric][:2]
    if len(texts) == 2:
        cells = clues.joined_cells(texts)
        known = max(mentioned.share(cells), min(mentioned.share(column.cells) for column in clues.at(texts)))
        yield (
            tuple(texts),
            [
                (Sign.OBJECTS_KNOWN, known),
                (Sign.VARIED, len(set(cells)) / len(cells)),
                (Sign.USUAL_ORDER, 2 * all(c.variety < 1 for c in clues.at(texts))),
                (Sign.TWO_PART_NAME, 1),
            ],
        )


def _seat_signs(clues: Clues, column: Column, names: Columns) -> Signs:
    heading = column.heading
    yield Sign.SAYS_SEATS, _says_seats(column) * (1 if column.numeric else 0.8)
    yield Sign.SAYS_MINIMUM, hints.says(heading, Hint.MINIMUM)
    is_other = (
        hints.is_key(heading)
        or hints.names_things(heading)
        or hints.says(heading, Hint.GROUP)
        or hints.is_detail(heading)
    )
    is_count = all((cell.isdecimal() and len(cell) < 7) or is_unlimited(cell) for cell in column.cells)
    is_numbering = column.counts_rows and len(column.cells) > 4
    yield (
        Sign.NOT_A_COUNT,
        (is_other and not _says_seats(column))
        + is_numbering
        + (column.kind is not Kind.NUMBER and not is_count)
        + (not is_count) / 2,
    )
    yield Sign.SEATS_BEFORE_NAME, column.index < names[0] and not _says_seats(column)
    is_lecturers = clues.body.spaced and clues.context.file == "groups"
    yield (
        (Sign.EVIDENT, column.index == names[-1] + 1)
        if is_lecturers or clues.context.items
        else (Sign.OFFERED_FIRST, _follows_minimum(clues, column.index))
    )


def _follows_minimum(clues: Clues, column: int) -> bool:
    """A minimum stands before its maximum, and never exceeds it."""
    if column == 0 or not clues.columns[column - 1].numeric or clues.columns[column - 1].counts_rows:
        return False
    least, most = np.nan_to_num(clues.values([column - 1, column]), nan=0).T
    return bool((least <= most).all())


def _group_column(clues: Clues, rest: list[Column]) -> int | None:
    """With a sheet of groups, some column names them whatever its heading."""
    groups = clues.context.items
    rest = [column for column in rest if not hints.says(column.heading, Hint.SEATS, Hint.MINIMUM)]

    def merit(column: Column) -> tuple[bool, float, bool]:
        is_plain = (
            not (column.heading or column.numeric)
            and bool(column.cells)
            and (
                column.variety < 1
                or (column is rest[-1] and any(c.numeric for c in clues.free[: clues.free.index(column)]))
            )
        )
        return (
            hints.says(column.heading, Hint.GROUP),
            groups.share(column.cells),
            bool(groups and column.cells) or is_plain,
        )

    best = max(rest, key=merit, default=None)
    return best.index if best and any(merit(best)) else None


def _is_alias(clues: Clues, column: Column) -> bool:
    is_said = hints.names_things(column.heading) or column is next(c for c in clues.free if c.cells)
    return column.uniqueness == 1 and (
        is_said or (not column.numeric and share(clues.context.owners.find(column.cells) != -1) > 0)
    )


def _unnamed_minimums(clues: Clues, unused: list[Column], seats: int) -> Iterator[str]:
    """Such a column binds only when it is named."""
    for column in unused:
        if column.numeric and (
            hints.says(column.heading, Hint.MINIMUM) or (column.index == seats - 1 and _follows_minimum(clues, seats))
        ):
            name = clues.references.name(column.index)
            flag = shell_line(["--minimum", clues.body.column_name(column.index) if name.isdecimal() else name])
            yield f"{clues.name}: {clues.sheet.title(column.index)} may hold minimum sizes. They bind only with {flag}."
