"""The user's other columns: what a sheet says about each agent or object, by the column's name."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.detect.references import References
from kstable.formats.detect.statement import Reference
from kstable.formats.join.files import Understood
from kstable.formats.layouts.rows import agent_rows
from kstable.formats.layouts.sheet import cut
from kstable.market.errors import InputError, quoted, some, suggestion

ABOUT_AGENTS, ABOUT_OBJECTS = ("preferences", "roster"), ("capacities",)


class Fact(NamedTuple):
    """A cell for each agent or object, which is empty where no row speaks of it."""

    heading: str
    cells: list[str]
    where: Callable[[int], str]


def fact(understood: Mapping[str, Understood], files: Sequence[str], given: Reference, names: Known, flag: str) -> Fact:
    """From the first of these files that has the column. A later one fills its gaps."""
    found = [own for file in files if file in understood and (own := _fact(understood[file], given, names))]
    if found:
        cells = [next(filter(None, own), "") for own in zip(*(one.cells for one in found), strict=True)]
        return Fact(found[0].heading, cells, lambda at: next((f for f in found if f.cells[at]), found[0]).where(at))
    sheets = [understood[file] for file in files if file in understood]
    if not sheets:
        raise InputError(f"--{flag} names the column {quoted(given)}, but there is no sheet of {files[0]} to hold it.")
    headings = [heading for sheet in sheets for heading in sheet.verdict.heading if heading]
    hint = suggestion(str(given), headings) or (f" There are {some(headings, 12)}." if headings else "")
    where = " or ".join(sheet.table.name for sheet in sheets)
    raise InputError(f"{where}: --{flag} names {quoted(given)}, but no one column has that heading.{hint}")


def _fact(understood: Understood, given: Reference, names: Known) -> Fact | None:
    reading, sheet = understood.reading, cut(understood.table, understood.reading.frame)
    if (column := References(sheet).find(given)) is None:
        return None
    if reading.layout in ("choices", "cell", "grid"):  # Of two answers, the one that counts.
        rows = agent_rows(sheet, reading)
        body, owner = rows.body, names.find(rows.names)
    else:
        body, (name,) = sheet.body.joined([reading.id])
        words, word = body.distinct(body.cells[:, name])
        owner = np.append(names.find(words), -1)[word]
    code, row_of = body.cells[:, column], np.full(len(names), -1)
    for is_used in (owner >= 0, (owner >= 0) & (code > 0)):
        row_of[owner[is_used][::-1]] = np.flatnonzero(is_used)[::-1]
    for row in np.flatnonzero((owner >= 0) & (code > 0) & (code != code[row_of[owner]]))[:1]:
        first = body.row_name(row_of[owner[row]])
        raise InputError(f"{body.where(row, column)}: {quoted(names.names[owner[row]])} has another value in {first}.")
    cells = body.text(np.append(code, 0)[row_of])
    heading = sheet.heading[column] or body.column_name(column)
    return Fact(heading, cells, lambda at: body.where(row_of[at], column) if row_of[at] >= 0 else body.name)
