"""Detect the reading of the capacities, or of the groups' limits.

In the context, `owners` are names that other files mention, and `items` are the groups.
"""

from dataclasses import replace

import numpy as np

from kstable.formats.cells.table import Table
from kstable.formats.cells.values import number
from kstable.formats.detect import headings
from kstable.formats.detect.clues import Clues, Context, Guess, Option, singly
from kstable.formats.detect.frame import find_frame
from kstable.formats.detect.leftovers import reason
from kstable.formats.detect.questions import shell_line
from kstable.formats.detect.statement import Statement
from kstable.formats.layouts.reading import Columns, Reading
from kstable.formats.layouts.sheet import cut, table_numbers
from kstable.market.errors import InputError, some


def detect_seats(table: Table, stated: Statement, context: Context, with_groups: bool = False) -> Guess:
    """`with_groups` says that a groups sheet was given, so that a third column holds groups whatever its heading."""
    clues, notes = _clues(table, stated, context)
    of_groups = context.file == "groups"
    seats, group = clues.column(stated.seats, "seats"), clues.column(stated.group, "group")
    minimum = clues.column(stated.minimum, "minimum")
    filled = [column for column in clues.free if clues.samples[column] and column not in (seats, minimum, group)]
    usual = None if clues.id else _usual_name(clues, filled, of_groups, seats is not None)
    names = clues.id or (() if usual is None else _mentioned_name(clues, filled, usual))
    rest = [column for column in filled if column not in names]
    if group is None and not of_groups:
        group = _group_column(clues, rest, with_groups, seats is not None)
    if seats is None:
        seats = _seats_column(clues, [column for column in rest if column not in (group, usual)])
    if not names or seats is None:
        what = "group and limit" if of_groups else "object and seats"
        raise InputError(f"{table.name}: it needs rows with two columns, {what}.")
    rest = [column for column in rest if column not in (seats, group)]
    _question_second_table(table, clues, names)
    aliases = (
        clues.references.group(stated.aliases, "aliases")
        if stated.aliases is not None
        else _aliases(clues, rest, usual)
    )
    lists = rest if of_groups and table.spaced else []
    reading = Reading(
        "seats",
        clues.frame,
        names,
        singly(lists),
        value=seats,
        minimum=minimum,
        group=group,
        aliases=() if lists else aliases,
    )
    unused = tuple((column, reason(clues, reading, column)) for column in rest if column not in reading.used)
    if minimum is None and not of_groups:
        notes += _unnamed_minimum(clues, [column for column, _ in unused], seats)
    return Guess(replace(reading, unused=unused, stated=frozenset(stated.parts)), notes)


def _unnamed_minimum(clues: Clues, unused: list[int], seats: int) -> tuple[str, ...]:
    """Such a column binds only when it is named."""
    for column in unused:
        least, most = np.nan_to_num(clues.values([column, seats])).T
        stands_before = column == seats - 1 and (least <= most).all() and not clues.counts_rows(column)
        if clues.numeric[column] and (headings.is_lower_quota(clues.heading[column]) or stands_before):
            name = clues.references.name(column)
            flag = shell_line(["--minimum", clues.body.column_name(column) if name.isdecimal() else name])
            return (f"{clues.name}: {clues.sheet.title(column)} may hold minimum sizes. They bind only with {flag}.",)
    return ()


def _clues(table: Table, stated: Statement, context: Context) -> tuple[Clues, tuple[str, ...]]:
    # What other files mention is any word in them, so it is no evidence of where the data begins.
    framing = context if context.file == "groups" else Context(context.file)
    frame, notes = find_frame(table, stated, framing)
    clues = Clues(cut(table, frame), frame, stated, context)
    is_data = any(
        numeric and number(title) is not None for numeric, title in zip(clues.numeric, clues.heading, strict=True)
    )
    if is_data and table.header_row is None and stated.header is None:
        frame, notes = find_frame(table, stated, framing, likely_header=0)
        clues = Clues(cut(table, frame), frame, stated, context)
    return clues, notes


def _says_seats(clues: Clues, column: int) -> bool:
    return headings.is_seats(clues.heading[column]) and not headings.is_lower_quota(clues.heading[column])


def _usual_name(clues: Clues, filled: list[int], of_groups: bool, has_seats: bool) -> int | None:
    heading, is_name = clues.heading, headings.is_group if of_groups else headings.is_thing
    named = [column for column in filled if is_name(heading[column]) and not headings.is_seats(heading[column])]
    options = [
        c for c in filled if not _says_seats(clues, c) and (heading[c] or not any(heading[1:]) or len(filled) == 2)
    ]
    if not options or (named and (clues.numeric[options[0]] or headings.is_group(heading[options[0]]))):
        return next(iter(named), None)
    if (
        len(options) == len(filled) == 2
        and clues.numeric[options[0]]
        and not clues.numeric[options[1]]
        and not has_seats
    ):
        return options[1]
    return options[0]


def _mentions(clues: Clues, columns: Columns) -> int:
    rows, (column,) = clues.rows.joined([columns])
    words, mentioned = rows.distinct(rows.cells[:, column])[0], clues.context.owners
    return int(np.count_nonzero(mentioned.find(words) != -1)) if mentioned else 0


def _mentioned_name(clues: Clues, filled: list[int], usual: int) -> Columns:
    """Of a code and a title, the one that the other files use; or both, where a choice takes two cells."""
    worded = [c for c in filled if not _says_seats(clues, c) and not headings.is_lower_quota(clues.heading[c])]
    if len(filled) < 3:
        return (usual,)
    ways: list[Columns] = [(usual,), *((c,) for c in worded if c != usual and clues.is_unique(c))]
    ways = [
        way
        for way in ways
        if way == (usual,)
        or not clues.numeric[way[0]]
        or headings.is_thing(clues.heading[way[0]])
        or headings.is_key(clues.heading[way[0]])
    ]
    texts = [column for column in worded if not clues.numeric[column]]
    if not any(clues.is_unique(way[0]) for way in ways) and len(texts) > 1 and clues.body.height > 1:
        pair = (texts[0], texts[1])
        if len(np.unique(clues.body.cells[:, pair], axis=0)) == clues.body.height:
            return pair if _mentions(clues, pair[1:]) else ways[0]
    if len(texts) > 1:
        ways.append((texts[0], texts[1]))
    # A grid's values are mentions of small numbers, so words win over numbers that are mentioned as often.
    return max(ways, key=lambda way: (count := _mentions(clues, way), count > 0 and not clues.numeric[way[0]]))


def _aliases(clues: Clues, rest: list[int], usual: int | None) -> tuple[int, ...]:
    def is_alias(column: int) -> bool:
        is_said = column == usual or headings.is_thing(clues.heading[column])
        return clues.is_unique(column) and (is_said or (not clues.numeric[column] and _mentions(clues, (column,)) > 0))

    return tuple(filter(is_alias, rest))


def _group_column(clues: Clues, rest: list[int], with_groups: bool, has_seats: bool) -> int | None:
    heading = clues.heading
    said = [c for c in clues.free if headings.is_group(heading[c]) and (c in rest or not clues.samples[c])]
    if said := [
        column for column in said if not (_says_seats(clues, column) or headings.is_lower_quota(heading[column]))
    ]:
        return said[0]
    rest = [column for column in rest if not (_says_seats(clues, column) or headings.is_lower_quota(heading[column]))]
    if with_groups:
        numbers = [column for column in rest if clues.numeric[column]]
        spare = (
            rest
            if has_seats or any(_says_seats(clues, c) for c in clues.free)
            else [c for c in rest if c not in numbers[:1]]
        )
        return max(
            spare,
            key=lambda column: (clues.known_share(column), column if clues.numeric[column] else -column),
            default=None,
        )
    worded = [
        c for c in rest if not heading[c] and not clues.numeric[c] and any(clues.numeric[other] for other in rest)
    ]
    return next((column for column in worded if not clues.is_unique(column) or column > min(rest)), None)


def _seats_column(clues: Clues, rest: list[int]) -> int | None:
    said, numbers = [c for c in rest if _says_seats(clues, c)], [c for c in rest if clues.numeric[c]]
    upper = [column for column in numbers if not headings.is_lower_quota(clues.heading[column])]
    options = (
        [column for column in said if column in numbers] or said or upper or numbers or (rest if len(rest) == 1 else [])
    )
    if len(options) > 1 and clues.body.spaced:  # A lecturer's limit, and then the students.
        return options[0] if clues.context.file == "groups" else _question_seats(clues, options)
    if len(options) > 1 or (numbers and not upper and not said):
        return _question_seats(clues, options)
    return next(iter(options), None)


def _question_seats(clues: Clues, options: list[int]) -> int:
    """A minimum stands before its maximum, and never exceeds it."""
    values = np.nan_to_num(clues.values(options))
    if len(options) > 1 and (values[:, 0] <= values[:, 1]).all():
        options = [options[1], options[0], *options[2:]]
    answers: list[Option] = [
        (f"{clues.sheet.title(c)} holds them", {"seats": clues.references.name(c)}) for c in options
    ]
    titles = " or ".join(map(clues.sheet.title, sorted(options)))
    text = f"{clues.name}: {titles} could hold the seats, and no heading settles it."
    raise clues.ask(text, answers, [column for column in range(clues.body.width) if clues.samples[column]])


def _question_second_table(table: Table, clues: Clues, names: Columns) -> None:
    """Rows after an empty one whose names no other file mentions, such as the supervisors' limits."""
    body, mentioned = clues.body, clues.context.owners
    if clues.stated.tables is not None or not mentioned or np.ptp(body.row_numbers) < body.height or len(names) > 1:
        return
    table_of = table_numbers(table)[np.searchsorted(table.row_numbers, body.row_numbers)]
    is_mentioned = mentioned.find(body.text(body.cells[:, names[0]])) != -1
    used = np.unique(table_of[is_mentioned])
    strange = np.flatnonzero(table_of > used[-1]) if len(used) else used
    if len(strange) and clues.context.file == "capacities":
        shown = some(body.text(body.cells[strange, names[0]]), 3)
        text = f"{body.where(strange[0])}: a second table may start here, since nobody lists {shown}."
        options: list[Option] = [
            ("leave those rows out", {"tables": list(range(1, int(used[-1]) + 1))}),
            ("they are objects too", {"tables": "none"}),
        ]
        raise clues.ask(text, options, range(body.width), strange)
