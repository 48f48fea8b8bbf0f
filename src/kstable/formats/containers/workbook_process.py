"""Read a workbook from standard input, and print its sheets as JSON lines.

This runs as a script in a process of its own, with capped memory. A damaged or hostile workbook can make the parser
abort or allocate without bound, and that must not take the caller down.
"""

import contextlib
import io
import json
import sys
from typing import Any

from kstable.formats.containers.workbook_marks import workbook_marks


def as_text(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    if not value.is_integer():
        value = float(f"{value:.15g}")  # A spreadsheet shows and compares 15 digits, so 0.1 + 0.2 equals 0.3 there.
    return str(int(value)) if value.is_integer() else str(value)


def main(memory: int, most_cells: int, most_letters: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system can cap memory.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    content = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    marks = workbook_marks(content)
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        visible = about.visible == SheetVisibleEnum.Visible
        print(json.dumps({"name": about.name, "visible": visible, "marks": vars(marks[about.name])}))
        if sheet.start is None:
            continue
        most_cells -= sheet.height * sheet.width
        if most_cells < 0:
            raise MemoryError
        for row in sheet.iter_rows():  # It yields the empty rows above the first cell, but not the columns before it.
            line = json.dumps([""] * (sheet.width + sheet.start[1] - len(row)) + list(map(as_text, row)))
            most_letters -= len(line)
            if most_letters < 0:
                raise MemoryError
            print(line)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
