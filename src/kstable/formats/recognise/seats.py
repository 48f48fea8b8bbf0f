"""A table of seats, or of the groups' limits."""

from collections.abc import Sequence

from kstable.formats.cells import hints
from kstable.formats.cells.hints import Hint
from kstable.formats.cells.values import number
from kstable.formats.description.notation import EVERY_ROW
from kstable.formats.recognise.column import Column, Kind, groups_of
from kstable.formats.recognise.draft import WHERE, WHICH, Draft, Way
from kstable.market.errors import InputError


def recognise_limits(draft: Draft) -> None:
    is_groups = draft.context.file == "groups"
    if (
        draft.table.spaced
        and not draft.sheet.header_place
        and draft.given.seats in (None, 1)
        and len(draft.columns) > 1
    ):
        _student_project_text(draft, is_groups)
        return
    if draft.reading.id is None:
        _settle_name(draft)
    if not is_groups and draft.reading.group is None:
        _settle_group(draft)
    if draft.reading.seats is None:
        _settle_seats(draft)
    if not draft.is_old:
        _settle_sittings(draft)
    if not draft.reading.aliases:
        draft.take(aliases=tuple(column.at for column in draft.free if _is_other_name(draft, column)))
    _settle_sum(draft)
    if not draft.is_old:
        _settle_unused_limits(draft)


def _student_project_text(draft: Draft, is_groups: bool) -> None:
    """A project's line ends with its lecturer, and a lecturer's with their ranking."""
    rest = draft.columns[2:]
    draft.take(id=(0,), seats=1, **{"columns": groups_of(rest)} if is_groups else {"group": 2 if rest else None})


def _settle_name(draft: Draft) -> None:
    """The column that the other file speaks of, or else the one that is headed as names are, or else the first."""
    mentioned = draft.context.owners
    free = [
        column
        for column in draft.free
        if column.filled and not column.says(Hint.SEATS, Hint.MINIMUM) > hints.names_things(column.heading)
    ]
    if not (free := free or draft.free):
        raise InputError(f"{draft.sheet.body.name}: no column is left to hold the names.")

    def merit(column: Column) -> tuple[bool, float, bool, bool]:
        is_headed = (
            hints.names_things(column.heading)
            or hints.names_people(column.heading)
            or (draft.context.file == "groups" and column.says(Hint.GROUP))
        )
        may_name = (
            is_headed
            or not column.is_value
            or (column is free[0] and (len(free) > 2 or all(own.is_value for own in free)))
        )
        share = column.share_in(mentioned) * len(column.words) / max(len(column.filled), 1)
        return may_name, round(share, 1), is_headed, not column.is_value or not draft.sheet.header_place

    draft.take(id=(max(free, key=merit).at,))


def _settle_group(draft: Draft) -> None:
    groups, free = draft.context.items, [column for column in draft.free if column.filled]
    free = [column for column in free if not column.says(Hint.SEATS, Hint.MINIMUM) or not column.holds_counts]
    names = draft.columns[(draft.reading.id or (0,))[0]].cells
    free = [column for column in free if groups or len(set(zip(names, column.cells, strict=True))) == len(set(names))]
    worded = [
        column for column in free if hints.is_just(column.heading, Hint.GROUP, Hint.KEY, Hint.PERSON, Hint.NUMBER)
    ]
    known = [
        column
        for column in free
        if column.share_in(groups) >= 0.5 and (column in worded or not column.is_value or column.at == 2)
    ]
    third = [
        column
        for column in free
        if column.at == 2 == len(draft.columns) - 1 and (bool(groups) or (not column.heading and not column.is_value))
    ]
    draft.take(group=next((column.at for column in (*known, *worded, *third)), None))


def _settle_seats(draft: Draft) -> None:
    free, name = draft.free, draft.sheet.body.name
    worded = [
        column
        for column in free
        if column.says(Hint.SEATS)
        and not column.says(Hint.MINIMUM, Hint.AMOUNT)
        and (column.kind is not Kind.TEXT or column.holds_counts or len(free) == 1)
    ]
    counts = [
        column
        for column in free
        if column.holds_counts and not column.says(Hint.MINIMUM) and not hints.is_key(column.heading)
    ]
    own = [column for column in worded if not column.says(Hint.GROUP) or draft.context.file == "groups"] or worded
    is_least = draft.reading.minimum is not None or any(column.says(Hint.MINIMUM) for column in draft.columns)
    if len(own) == 1 or (
        len(free) == 1 and not free[0].says(Hint.MINIMUM) and (len(draft.columns) == 2 or not draft.sheet.header_place)
    ):
        draft.take(seats=(own or free)[0].at)
    elif candidates := own or counts:
        ways = (
            [Way(f"{draft.title([column])} does", {"seats": column.at}) for column in reversed(candidates[:4])]
            if not own
            else [Way(f"{draft.title([column])} does", {"seats": column.at}) for column in own[:4]]
        )
        if len(candidates) == 2 and not own and draft.reading.minimum is None:
            least, most = (column.at for column in candidates)
            ways.insert(
                0,
                Way(
                    f"{draft.sheet.title(most)} does, and {draft.sheet.title(least)} the minimum",
                    {"seats": most, "minimum": least},
                ),
            )
        draft.ask(WHICH, f"{name}: which column holds the seats?", ways, [column.at for column in candidates])
    elif not (draft.context.file == "groups" and is_least):
        raise InputError(
            f"{name}: no column holds a number of seats. Add one, or give one number in place of this file."
        )


def _settle_sittings(draft: Draft) -> None:
    """Rows of one object that differ in a column of times would otherwise count as one."""
    if draft.reading.times or draft.context.file == "groups":
        return
    names = list(zip(*(own.cells for own in draft.at(draft.reading.id or ())), strict=True))
    differing = [
        column
        for column in draft.free
        if column.says(Hint.WHEN) and len(set(zip(names, column.cells, strict=True))) > len(set(names))
    ]
    if columns := tuple(column.at for column in differing):
        text = f"{draft.sheet.body.name}: some rows have the same name, and differ in {draft.title(differing)}."
        ways = [
            Way("each row is a sitting, with its own seats", {"times": columns}),
            Way("such rows count once", {"ignore": columns}),
        ]
        draft.ask(WHICH, text, ways, columns)


def _is_other_name(draft: Draft, column: Column) -> bool:
    """A code beside a title. Both must stand for the same rows."""
    names = zip(*(own.cells for own in draft.at(draft.reading.id or ())), strict=True)
    pairs = {(name, cell) for name, cell in zip(names, column.cells, strict=True) if cell}
    is_one_to_one = 0 < len(pairs) == len({name for name, _ in pairs}) == len(column.words)
    is_headed = hints.names_things(column.heading) or hints.names_people(column.heading)
    return is_one_to_one and (
        is_headed
        or (
            not column.is_value
            and all(column.cells)
            and column.share_in(draft.context.owners) >= 0.5
            and not column.says(Hint.REQUIRED, Hint.OPEN_TO, Hint.GROUP, Hint.CHOICE)
        )
    )


def _settle_unused_limits(draft: Draft) -> None:
    limits = [
        column
        for column in draft.free
        if column.holds_counts and column.says(Hint.SEATS, Hint.MINIMUM) and not column.says(Hint.AMOUNT)
    ]
    is_chosen = draft.given.seats is not None and not draft.given.saved_version
    asked = {column for doubt in draft.doubts for column in doubt.columns}
    for column in (column for column in limits if column.at not in asked):
        if not (draft.context.has_minimum if column.says(Hint.MINIMUM) else is_chosen):
            text = f"{draft.sheet.body.name}: {draft.title([column])} states a limit, and is not used."
            draft.ask(WHICH, text, _ways(draft, column), [column.at])


def _ways(draft: Draft, column: Column) -> Sequence[Way]:
    ignored = Way("it is left out", {"ignore": (column.at,)})
    if not column.says(Hint.MINIMUM) or draft.reading.minimum is not None:
        return [ignored]
    meaning = (
        "each group takes at least so many"
        if draft.context.file == "groups"
        else "each holds nobody, or at least so many"
    )
    return [Way(meaning, {"minimum": column.at}), ignored]


def _settle_sum(draft: Draft) -> None:
    """In any language, a last row that adds up the others and that nobody names is a total."""
    body, reading = draft.sheet.body, draft.reading
    if (
        reading.seats is None
        or EVERY_ROW in reading.skip
        or body.turned
        or not 3 < body.height == len(draft.columns[0].cells)
    ):
        return
    *counts, last = (number(cell) or 0 for cell in draft.columns[reading.seats].cells)
    name, row = body.cell(-1, (reading.id or (0,))[0]), int(body.row_numbers[-1])
    if last == sum(counts) > 0 and not draft.context.owners.share([name]):
        ways = [Way("leave it out", {"skip": ((row, row),)}), Way("every row counts", {"skip": (EVERY_ROW,)})]
        draft.ask(WHERE, f"{body.where(-1)}: this row may be the total of the others.", ways, rows=[row])
