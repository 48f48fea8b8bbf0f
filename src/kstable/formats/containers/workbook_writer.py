"""Rows as a workbook that is ready to read and to print. A text is always written as text, never as a formula."""

import io
from collections.abc import Mapping, Sequence
from itertools import islice, zip_longest
from typing import Any

Rows = Sequence[Sequence[Any]]
SHEET_ROWS, SHEET_COLUMNS, CELL_LETTERS = 1 << 20, 1 << 14, 32_767
LONG_SHEET_ROWS = 6_000
_MEASURED_ROWS = 1000
_NARROWEST, _WIDEST, _MARGIN = 6, 50, 2  # In letters.
_PAGE_LETTERS = 90  # Across a sheet of A4 or Letter that lies on its side, also in a wide font.
_SMALLEST_PERCENT = 40
_MOST_PAGE_BREAKS = 1023  # Excel's limit.


def fits_a_sheet(rows: Rows) -> bool:
    return len(rows) <= SHEET_ROWS and max(map(len, rows)) <= SHEET_COLUMNS


def workbook_bytes(sheets: Mapping[str, Rows], paged: Mapping[str, str]) -> bytes:
    """For a sheet, `paged` names a heading. A new printed page starts wherever a cell before that column changes."""
    import xlsxwriter

    from kstable.formats.containers.workbook_rows import with_rows

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        # A number that stood to the right would run into the name in the next column.
        bold, plain = book.add_format({"bold": True}), book.add_format({"align": "left"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            _lay_out(sheet, rows, plain)
            for row in (0, len(rows) - 1) if len(rows) > LONG_SHEET_ROWS else range(len(rows)):
                for column, cell in enumerate(rows[row]):
                    if not isinstance(cell, str):
                        sheet.write_number(row, column, cell)
                    elif cell:
                        sheet.write_string(row, column, cell, None if row else bold)
            if name in paged:
                lead = rows[0].index(paged[name])
                breaks = (row for row in range(2, len(rows)) if rows[row][:lead] != rows[row - 1][:lead])
                sheet.set_h_pagebreaks(list(islice(breaks, _MOST_PAGE_BREAKS)))
    long_sheets = {number: rows for number, rows in enumerate(sheets.values(), 1) if len(rows) > LONG_SHEET_ROWS}
    return with_rows(stream.getvalue(), long_sheets) if long_sheets else stream.getvalue()


def _lay_out(sheet: Any, rows: Rows, style: Any) -> None:
    columns = zip_longest(*islice(rows, _MEASURED_ROWS), fillvalue="")
    widths = [min(max(_NARROWEST, *(len(str(cell)) for cell in cells)), _WIDEST) + _MARGIN for cells in columns]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width, style)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    # Excel ignores the page breaks of a sheet that is told to fit its pages.
    sheet.set_print_scale(max(_SMALLEST_PERCENT, 100 * _PAGE_LETTERS // max(sum(widths), _PAGE_LETTERS)))
