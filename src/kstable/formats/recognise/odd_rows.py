"""Rows that may be no person: totals, footers, samples, a header again, and a grid's row of seats."""

import numpy as np

from kstable.formats.cells import hints
from kstable.formats.cells.hints import Hint
from kstable.formats.cells.table import Table
from kstable.formats.cells.values import is_unlimited
from kstable.formats.description.notation import EVERY_ROW, NONE
from kstable.formats.description.reading import LISTS
from kstable.formats.layouts.rows import nameless_rows
from kstable.formats.layouts.sheet import Sheet, row_content
from kstable.formats.recognise.column import Kind, kind_of
from kstable.formats.recognise.draft import WHERE, Draft, Way
from kstable.market.errors import quoted

_ALL_CHECKED, _ENDS = 3000, 20  # A program wrote a longer table, and only its ends may have been touched.
_MOST_NAMED = 5


def settle_odd_rows(draft: Draft) -> None:
    if draft.context.file == "preferences" and draft.reading.seats_row is None:
        _seats_row(draft)
    if EVERY_ROW in draft.given.skip:
        return
    _title_above_rows(draft)
    body, context = draft.sheet.body, draft.context
    odd = [row for row in _checked_rows(draft.sheet) if _is_odd(draft.sheet, row, context.file in LISTS)]
    # A name that another file knows is no remark, unless that file only mentions words, as for the seats.
    odd = [
        row for row in odd if context.file in ("preferences", "roster") or not context.owners.share([_first(body, row)])
    ]
    odd = [row for row in odd if not (draft.is_old and hints.is_just(_first(body, row), Hint.GIVEN_NAME))]
    if 0 < len(odd) < body.height:
        what = "no person" if context.file in ("preferences", "roster", "matching") else "no part of the table"
        _ask(draft, odd, f"{quoted(_first(body, odd[0]))} may be {what}", may_count=True)


def settle_nameless_rows(draft: Draft) -> None:
    """Once the columns are known."""
    reading = draft.reading
    if not reading.id or reading.fill_down or reading.object or draft.is_old:
        return
    body, (name,) = draft.sheet.body.joined([reading.id])
    rows = [
        row
        for row in nameless_rows(body, name, reading.preference_columns).tolist()
        if body.row_numbers[row] not in draft.sheet.unfinished
    ]
    if 0 < len(rows) < body.height:
        _ask(
            draft,
            rows,
            f"there is no name in {draft.sheet.title(*reading.id)}. Write one, or leave the row out",
            may_count=False,
        )


def _ask(draft: Draft, rows: list[int], text: str, may_count: bool) -> None:
    body = draft.sheet.body
    numbers = body.row_numbers[rows].tolist()
    leave = (
        {"leave_out": tuple(row_content(body.row(row)) for row in rows)}
        if body.turned
        else {"skip": tuple((number, number) for number in numbers)}
    )

    others = ", ".join(map(body.row_name, rows[1:_MOST_NAMED])) + f" and {len(rows) - _MOST_NAMED:,} more" * (
        len(rows) > _MOST_NAMED
    )
    ways = [Way(f"leave {'them' if others else 'it'} out", leave)]
    if may_count:
        ways.append(Way("every row counts", {"skip": (EVERY_ROW,)}))
    elif draft.given.id is None:
        ways.append(Way("every row is a person, known by its number", {"id": ()}))
    draft.ask(WHERE, f"{body.where(rows[0])}: {text}." + f" So it is for {others}." * bool(others), ways, rows=numbers)


def _checked_rows(sheet: Sheet) -> list[int]:
    body = sheet.body
    if body.height <= _ALL_CHECKED:
        return list(range(body.height))
    again = body.cells[np.flatnonzero(np.diff(body.row_numbers) > 1)[:_ENDS] + 1, 0].tolist()
    again += (
        [body.words.index(sheet.heading[0])] if isinstance(body.words, list) and sheet.heading[0] in body.words else []
    )
    marked = np.flatnonzero(np.isin(body.cells[:, 0], again))[:_ALL_CHECKED].tolist() if again else []
    return sorted({*range(_ENDS), *marked, *range(body.height - _ENDS, body.height)})


def _first(body: Table, row: int) -> str:
    return body.cell(row, int(np.argmax(body.cells[row] > 0)))


def _is_odd(sheet: Sheet, row: int, are_lists: bool) -> bool:
    body = sheet.body
    codes = body.cells[row]
    start = body.text(codes[codes > 0][:2])
    name = next((cell for cell in start if kind_of(cell) is not Kind.TIME), start[0])
    if (
        hints.is_summary(name)
        or hints.is_sample(name)
        or (start[0] == sheet.heading[0] and body.row(row)[:2] == sheet.heading[:2])
    ):
        return True
    if body.width == 1 or (codes[codes > 0] != codes.max()).any():  # A merged cell fills its range.
        return False
    numbers = body.row_numbers
    is_set_off = (
        0 < row == body.height - 1 and numbers[row] - numbers[row - 1] > 1 and numbers[row - 1] - numbers[0] == row - 1
    )
    return (
        is_set_off
        or hints.is_remark(name)
        or hints.says(name, Hint.SECTION)
        > any(hints.says(own, Hint.SECTION) for own in (*sheet.heading[:1], body.cell(row - 1, 0)))
        or (are_lists and row == 0 and not sheet.header_place and any(map(str.isdecimal, name.split()[1:])))
    )


def _seats_row(draft: Draft) -> None:
    body = draft.sheet.body
    ends = sorted({*range(body.height)[:_ENDS], *range(body.height)[-_ENDS:]})
    for row in ends if draft.sheet.header_place and body.height > 1 else ():
        cells = body.row(row)[:: 1 if kind_of(_first(body, row)) is Kind.TEXT else -1]
        if not hints.is_just(name := next(filter(None, cells)), Hint.SEATS) or any(map(str.isdecimal, name)):
            continue
        if (
            not any(kind_of(cell) is Kind.NUMBER for cell in cells)
            or sum(kind_of(cell) is Kind.TEXT and not is_unlimited(cell) for cell in cells) > 1
        ):
            continue
        if not hints.is_just(name, Hint.GIVEN_NAME):
            draft.take(seats_row=name)
        else:
            ways = [
                Way("it is a person", {"seats_row": NONE}),
                Way("it gives each object's seats", {"seats_row": name}),
            ]
            draft.ask(
                WHERE,
                f"{body.where(row)}: {quoted(name)} could be a person, or the seats.",
                ways,
                rows=[body.row_numbers[row]],
            )
        return


def _title_above_rows(draft: Draft) -> None:
    """With no header, it is several words alone in the first row, with an empty row below."""
    body = draft.sheet.body
    if (
        draft.sheet.header_place
        or body.turned
        or min(body.height, body.width) < 2
        or body.row_numbers[1] == body.row_numbers[0] + 1
    ):
        return
    if len(set(filter(None, body.row(0)))) == 1 and len(_first(body, 0).split()) > 2:
        draft.take(skip=((int(body.row_numbers[0]),) * 2,))
