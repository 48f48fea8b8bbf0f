"""Which sheet of a workbook holds a file, where neither the user nor the sheets' names say so."""

from pathlib import Path
from typing import TYPE_CHECKING

from kstable.formats.cells.table import Table
from kstable.formats.description.answers import MOST_ANSWERS, answer
from kstable.formats.description.questions import Question
from kstable.market.errors import quoted, some

if TYPE_CHECKING:
    from kstable.formats.containers.workbook import Workbook

_USUAL_NAMES = {
    "preferences": "preference|choice|ranking|response|^students$",
    "other_side": "other.side|priorit",
    "capacities": "capacit|seats|places|^projects$|^schools$",
    "groups": "group|supervisor|lecturer",
    "matching": "matching|allocation|assignment|result",
    "rules": "rule|constraint",
    "roster": "roster|class.list|participants",
}
_MOST_TRIED = 20
_SHOWN_CELLS = 4


def chosen_sheet(book: "Workbook", file: str, given: str | int | None) -> tuple[Table, Question | None]:
    """With a question, the sheet of its first answer."""
    names, usual = book.sheets(_USUAL_NAMES[file])
    if given is not None or len(usual) == 1:
        return book.table(usual[0] if given is None else given), None
    tables = {name: book.table(name) for name in names[:_MOST_TRIED]}
    ranked = sorted(tables, key=lambda name: (name not in usual, -tables[name].cells.size))[:MOST_ANSWERS]
    answers = (answer(f"it is {quoted(name)}", {file: {"sheet": name}}, _first_cells(tables[name])) for name in ranked)
    text = (
        f"{book.name} has the sheets {some(names, _MOST_TRIED)}. Which holds the {file.replace('_', ' ')}? "
        f"Any file can also be given as {quoted(f'{Path(book.name).name}#{ranked[0]}')}."
    )
    return tables[ranked[0]], Question(text, tuple(answers), file=file, step=1)


def _first_cells(table: Table) -> str:
    return ", ".join(list(filter(None, table.row(0)))[:_SHOWN_CELLS])
