"""Unused columns that may belong to the preferences. Times, comments and facts about people do not."""

from collections.abc import Sequence

from kstable.formats.cells import hints
from kstable.formats.cells.hints import Hint
from kstable.formats.cells.spelling import Known, folded
from kstable.formats.cells.values import value_of
from kstable.formats.description.notation import NONE
from kstable.formats.layouts.avoided import names_in_cell
from kstable.formats.layouts.cell import names_in
from kstable.formats.layouts.titles import question_and_title, titles_of
from kstable.formats.recognise.column import Column, Kind, groups_of
from kstable.formats.recognise.draft import WHICH, Draft, Way
from kstable.formats.recognise.grid import question_of
from kstable.formats.recognise.people import is_about_who


def settle_leftovers(draft: Draft) -> None:
    """Columns that the user chose are not questioned, but a saved reading chose them for another year's file."""
    free = [column for column in draft.free if not is_about_who(column) or draft.context.is_square]
    if not free or draft.is_old or (draft.given.preference_columns and not draft.given.saved_version):
        return
    objects, is_asked = _objects(draft), any(doubt.step == WHICH for doubt in draft.doubts)
    keys = set(folded(objects.every_name))
    naming = [column for column in free if _names_objects(column, keys)]
    refusing = [column for column in naming if column.says(Hint.AVOID)]
    if refusing:
        avoid = Way("they are never given those", {"avoid": (*draft.reading.avoid, *groups_of(refusing))})
        _ask(draft, refusing, "may name what people refuse", [avoid, _ignoring(refusing)])
    if is_asked:
        return
    if naming := [column for column in naming if column not in refusing]:
        _ask(draft, naming, "names objects too", _ways_for_names(draft, naming))
    if alike := [column for column in draft.free if column in free and _is_alike(draft, column, objects)]:
        ways = [_ignoring(alike)]
        if draft.reading.columns and not objects.share(titles_of(draft.sheet, [column.at for column in alike])) * (
            not draft.context.items
        ):
            together = tuple(sorted((*draft.reading.columns, *groups_of(alike))))
            ways.insert(0 if draft.given.saved_version else 1, Way("it is read with the others", {"columns": together}))
        _ask(draft, alike, "is like the columns that were read, or speaks of an object", ways)


def _ask(draft: Draft, columns: Sequence[Column], why: str, ways: list[Way]) -> None:
    text = (
        f"{draft.sheet.body.name}: {draft.title(columns)} {why}"
        if len(columns) == 1
        else f"{draft.sheet.body.name}: each of {draft.title(columns)} {why}"
    )
    draft.ask(WHICH, f"{text}, and is not used.", ways, [column.at for column in columns])


def _ignoring(columns: Sequence[Column]) -> Way:
    return Way("it is left out", {"ignore": tuple(column.at for column in columns)})


def _ways_for_names(draft: Draft, columns: Sequence[Column]) -> list[Way]:
    reading, ways = draft.reading, [_ignoring(columns)]
    if reading.layout in ("choices", "cell"):
        own = groups_of(columns)
        later = Way("it holds further choices", {"columns": (*reading.columns, *own)})
        ways.insert(0 if hints.is_choice_label(columns[0].heading) and draft.given.saved_version else 1, later)
        ways += [
            Way("it holds choices, in the order of the columns", {"columns": tuple(sorted((*reading.columns, *own)))})
        ] * (own[0] < reading.columns[-1])
    ways.append(Way("it names what people refuse", {"avoid": (*reading.avoid, *groups_of(columns))}))
    if len(columns) == 1 and draft.context.file == "preferences" and reading.assigned is None:
        ways.insert(
            0 if hints.is_placed(columns[0].heading) and not draft.context.owners else len(ways),
            Way("it holds the allocation", {"assigned": columns[0].at}),
        )
    return ways


def _is_grid(draft: Draft) -> bool:
    return bool(draft.reading.order) and not draft.reading.object


def _objects(draft: Draft) -> Known:
    reading = draft.reading
    if _is_grid(draft):
        names = list(titles_of(draft.sheet, reading.preference_columns))
    else:
        names = [cell for column in draft.at(reading.object or reading.preference_columns) for cell in column.filled]
        names = names if reading.separator in (None, NONE) else names_in(names, reading.separator or "", None)
    return Known(list(dict.fromkeys([*draft.context.items.every_name, *names])))


def _names_objects(column: Column, keys: set[str]) -> bool:
    """Small numbers meet by chance, so there the heading must speak of objects too."""
    if (
        column.kind in (Kind.NUMBER, Kind.TICK)
        and column.heading
        and not column.says(Hint.CHOICE, Hint.THING, Hint.AVOID, Hint.PLACED)
    ):
        return False
    naming = sum(not keys.isdisjoint(folded(names_in_cell(cell, keys))) for cell in column.filled)
    return naming > 0 and (
        2 * naming >= len(column.filled) or column.says(Hint.AVOID, Hint.CHOICE) > column.says(Hint.REMARK)
    )


def _is_alike(draft: Draft, column: Column, objects: Known) -> bool:
    title = (question_and_title(draft.sheet, column.at) or ("", column.heading))[1]
    if column.filled and objects.share([title]) and not title.isdecimal():
        return True
    if not _is_grid(draft):
        return (
            bool(column.filled)
            and hints.is_choice_label(column.heading)
            and not column.says(Hint.REMARK, Hint.FRIEND)
            and not draft.reading.object
        )
    read = draft.at(draft.reading.preference_columns)
    if question := question_of(draft, read[0]):
        return question == question_of(draft, column)
    if hints.is_detail(column.heading) or column.says(Hint.REMARK) or not column.filled:
        return False
    if read[0].is_value or read[-1].is_value:
        largest = max((value_of(cell) or 0 for one in (read[0], read[-1]) for cell in one.filled), default=0)
        return column.kind in (read[0].kind, read[-1].kind) and (
            not draft.context.items
            or all((value_of(cell) or 0) <= max(largest, len(read) + 1) for cell in column.filled)
        )
    return column.words <= frozenset().union(*(one.words for one in read))
