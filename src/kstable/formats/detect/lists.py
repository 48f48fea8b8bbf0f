"""Detect the reading of a table of lists, step by step."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from kstable.formats.cells.table import Table
from kstable.formats.detect import cell, choices, grid, long
from kstable.formats.detect.clues import Clues, Context, Guess
from kstable.formats.detect.frame import find_frame
from kstable.formats.detect.leftovers import with_leftovers
from kstable.formats.detect.names import with_names
from kstable.formats.detect.orientation import is_transposed
from kstable.formats.detect.statement import LIST_LAYOUTS, Statement
from kstable.formats.layouts.reading import Reading
from kstable.formats.layouts.sheet import cut
from kstable.market.errors import InputError
from kstable.market.settings import one_of


class Layout(NamedTuple):
    """`find` picks the columns, if `--layout` is one of `flags` or is not given. The steps complete the reading."""

    flags: tuple[str, ...]
    find: Callable[[Clues], Guess | None]
    steps: tuple[Callable[[Clues, Reading], Guess], ...]


# The first that finds its columns wins. Long rows can hold ranks or scores too, so those flags also try it.
LAYOUTS = (
    Layout(("long", "ranks", "scores"), long.find, (with_leftovers,)),
    Layout(("cell",), cell.find, (with_names, with_leftovers)),
    Layout(("ranks", "scores"), grid.find, (with_names, with_leftovers, grid.with_direction)),
    Layout(("choices",), choices.find, (with_names, with_leftovers)),
)


def detect_lists(table: Table, stated: Statement, context: Context) -> Guess:
    """Raises `Unclear` at the first open question."""
    flag = one_of(stated.layout, LIST_LAYOUTS, "layout") if stated.layout else "ranks" if stated.scale else None
    if flag in ("choices", "cell") and (stated.scale or stated.object or stated.value is not None):
        raise InputError(f"{table.name}: --scale, --object and --value do not apply to --layout {flag}.")
    frame, notes = find_frame(table, stated, context, is_transposed(table, stated, context))
    clues = Clues(cut(table, frame), frame, stated, context)
    for layout in LAYOUTS:
        if flag in (None, *layout.flags) and (guess := layout.find(clues)):
            reading = replace(guess.reading, frame=frame, assigned=clues.assigned, stated=frozenset(stated.parts))
            notes += guess.notes
            for step in layout.steps:
                reading, more = step(clues, reading)
                notes += more
            return Guess(reading, notes)
        if stated.object or stated.value is not None:
            raise InputError(
                f"{table.name}: long rows need a column each for the agent and the object. Set --id and --object."
            )
    wanted = (
        f"fit --layout {stated.layout}"
        if stated.layout
        else "hold words of the scale"
        if stated.scale
        else "hold choices, ranks or scores"
    )
    tip = " It has only one column: are its cells parted by commas, semicolons or tabs?" if table.width == 1 else ""
    raise InputError(f"{table.name}: no columns {wanted}.{tip}")
