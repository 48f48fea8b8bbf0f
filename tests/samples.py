"""One made-up market in every layout, and the containers that can hold it."""

import csv
import io

import xlsxwriter
import xlwt
from odf import opendocument, table, text
from python_calamine import CalamineWorkbook

TIDE, CAFE, MAPS, BEES = "Tide tables", "Crème brûlée", "Maps, old and new", "Bees"
PREFERENCES = {"Zoë": [TIDE, CAFE, MAPS], "007": [CAFE, BEES], "NA": [MAPS, TIDE, BEES], "Kim": [BEES]}
CAPACITIES = {TIDE: 2, CAFE: 1, MAPS: 0, BEES: 1}
MARKET = {"model": "house", "preferences": PREFERENCES, "capacities": CAPACITIES}
SEATS = [["Project", "Places"], *map(list, CAPACITIES.items())]


def _grid(values):
    return [
        [agent, *(values[choices.index(name)] if name in choices else "" for name in CAPACITIES)]
        for agent, choices in PREFERENCES.items()
    ]


_CHOICES = [[agent, *choices, *[""] * (3 - len(choices))] for agent, choices in PREFERENCES.items()]
_STAMP = "03/01/2026 09:15:00"
LAYOUTS = {
    "choices": [["Student", "Choice 1", "Choice 2", "Choice 3"], *_CHOICES],
    "bare choices": _CHOICES,
    "foreign choices": [["Schüler", "Wunsch 1", "Wunsch 2", "Wunsch 3"], *_CHOICES],
    "choices among other columns": [
        ["name", "rank", "3rd choice", "1st choice", "2nd choice", "Year"],
        *([agent, place, c, a, b, 3] for place, (agent, a, b, c) in enumerate(_CHOICES, 1)),
    ],
    "google choices": [
        [
            "Timestamp",
            "Email Address",
            "Your name",
            *(f"Pick [{n} choice]" for n in ("First", "Second", "Third")),
            "Any comments?",
        ],
        *([_STAMP, f"u{n}@example.org", *row, f"Not {BEES}, please" * (n == 1)] for n, row in enumerate(_CHOICES)),
    ],
    "google grid": [
        ["Timestamp", "Student ID", *(f"Rank the projects [{name}]" for name in CAPACITIES)],
        *([_STAMP, *row] for row in _grid(["1st choice", "2nd choice", "3rd choice"])),
    ],
    "microsoft form": [
        ["ID", "Start time", "Completion time", "Email", "Name", "Put the projects in order"],
        *(
            [n, _STAMP, _STAMP, "anonymous", agent, ";".join(choices) + ";"]
            for n, (agent, choices) in enumerate(PREFERENCES.items(), 1)
        ),
    ],
    "ranks": [["", *CAPACITIES], *_grid([1, 2, 3])],
    "scores": [["Student", *CAPACITIES], *_grid([9.5, 7, 2.5])],
    "long": [
        ["rank", "project", "student"],
        *(
            [rank + 1, choices[rank], agent]
            for rank in (2, 0, 1)
            for agent, choices in PREFERENCES.items()
            if rank < len(choices)
        ),
    ],
    "cell": [["Student", "Ranking"], *([agent, " > ".join(choices)] for agent, choices in PREFERENCES.items())],
}


def delimited(rows, delimiter=",", encoding="utf-8", line_end="\n"):
    stream = io.StringIO()
    if delimiter == ";":
        rows = [[str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows]
    csv.writer(stream, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return stream.getvalue().encode(encoding)


def xlsx(rows, **more_sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for name, content in {"Sheet1": rows, **more_sheets}.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(content):
                sheet.write_row(number, 0, row)
    return stream.getvalue()


def xls(rows):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(stream)
    return stream.getvalue()


def ods(rows):
    book, sheet, stream = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet1"), io.BytesIO()
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for value in row:
            kind = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
            line.addElement(cell := table.TableCell(**kind))
            cell.addElement(text.P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.write(stream)
    return stream.getvalue()


def untidy(rows):
    """A title, an empty column and empty rows."""
    return [["", "Project choices for spring 2026"], [], *(["", row[0], "", *row[1:]] for row in rows), [], ["", ""]]


CONTAINERS = {
    "plain.csv": delimited,
    "semicolons.csv": lambda rows: delimited(rows, ";", "utf-8-sig", "\r\n"),
    "windows.csv": lambda rows: delimited(rows, ";", "cp1252", "\r\n"),
    "mac.csv": lambda rows: delimited(rows, line_end="\r"),
    "unicode.txt": lambda rows: delimited(rows, "\t", "utf-16", "\r\n"),
    "unmarked.tsv": lambda rows: delimited(rows, "\t", "utf-16-be"),
    "untidy.csv": lambda rows: delimited(untidy(rows)),
    "untidy-semicolons.csv": lambda rows: delimited(untidy(rows), ";"),
    "book.xlsx": xlsx,
    "untidy.xlsx": lambda rows: xlsx(untidy(rows)),
    "book.xls": xls,
    "book.ods": ods,
}


def sheets_of(workbook):
    """A path or bytes, as each sheet's rows by heading."""
    content = workbook if isinstance(workbook, bytes) else workbook.read_bytes()
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = {name: book.get_sheet_by_name(name, load_merged_cells=False).to_python() for name in book.sheet_names}
    return {name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for name, rows in sheets.items()}


def market_of(layout):
    scores = {agent: dict(zip(own, [9.5, 7, 2.5], strict=False)) for agent, own in PREFERENCES.items() if own}
    return MARKET | {"scores": scores} if layout == "scores" else MARKET
