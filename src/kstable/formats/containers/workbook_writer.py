"""Rows as a workbook that is ready to read and to print. A text is always written as text, never as a formula."""

import io
from collections.abc import Collection, Mapping, Sequence
from itertools import islice, zip_longest
from typing import Any

SHEET_ROWS, CELL_LETTERS = 1 << 20, 32_767
LONG_SHEET_ROWS = 6_000
_MEASURED_ROWS = 1000
_NARROWEST, _WIDEST, _MARGIN = 6, 50, 2  # In letters.
_MOST_PAGE_BREAKS = 1023  # Excel's limit.


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]], paged: Collection[str] = ()) -> bytes:
    """A `paged` sheet starts a new printed page wherever its first column changes."""
    import xlsxwriter

    from kstable.formats.containers.workbook_rows import with_rows

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, cells in enumerate(zip_longest(*islice(rows, _MEASURED_ROWS), fillvalue="")):
                sheet.set_column(column, column, min(max(_NARROWEST, *(len(str(c)) for c in cells)), _WIDEST) + _MARGIN)
            for row in (0, len(rows) - 1) if len(rows) > LONG_SHEET_ROWS else range(len(rows)):
                for column, cell in enumerate(rows[row]):
                    if not isinstance(cell, str):
                        sheet.write_number(row, column, cell)
                    elif cell:
                        sheet.write_string(row, column, cell, None if row else bold)
            if name in paged:
                sheet.set_landscape()
                sheet.repeat_rows(0)
                sheet.set_h_pagebreaks(
                    [row for row in range(2, len(rows)) if rows[row][0] != rows[row - 1][0]][:_MOST_PAGE_BREAKS]
                )
                sheet.fit_to_pages(1, 0)
    long_sheets = {number: rows for number, rows in enumerate(sheets.values(), 1) if len(rows) > LONG_SHEET_ROWS}
    return with_rows(stream.getvalue(), long_sheets) if long_sheets else stream.getvalue()
