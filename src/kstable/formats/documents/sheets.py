"""Which sheet of a workbook holds a file, where neither the user nor the sheets' names say so."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from kstable.formats.cells.table import Table
from kstable.formats.detect.clues import Context
from kstable.formats.detect.contest import MOST_ANSWERS
from kstable.formats.detect.lists import detect_lists
from kstable.formats.detect.statement import Statement
from kstable.market.errors import InputError, quoted, some
from kstable.market.questions import Answer, Question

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
    merits = {name: _merit(table, file) for name, table in tables.items()}
    ranked = sorted(tables, key=lambda name: (name not in usual, -merits[name][0]))[:MOST_ANSWERS]
    answers = (Answer(f"it is {quoted(name)}", {file: {"sheet": name}}, merits[name][1]) for name in ranked)
    text = (
        f"{book.name} has the sheets {some(names, _MOST_TRIED)}. Which holds the {file.replace('_', ' ')}? "
        f"Any file can also be given as {quoted(f'{Path(book.name).name}#{ranked[0]}')}."
    )
    return tables[ranked[0]], Question(text, tuple(answers), file=file)


def _merit(table: Table, file: str) -> tuple[float, str]:
    """The points of its best reading as lists, and what that makes of one row; or else its first cells."""
    if file in ("preferences", "other_side"):
        with suppress(InputError):
            verdict = detect_lists(table, Statement(), Context())
            thought = verdict.second_thoughts()
            return verdict.score, thought.answers[0].example if thought else ""
    return 0, ", ".join(list(filter(None, table.row(0)))[:_SHOWN_CELLS])
