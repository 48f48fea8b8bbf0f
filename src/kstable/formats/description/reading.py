"""A reading says what one table means."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

from kstable.formats.description.notation import (
    NONE,
    Heading,
    Spelled,
    column_groups,
    column_named,
    columns_named,
    row_numbers,
    row_runs,
    scale_of,
    sheet_named,
)
from kstable.formats.description.options import (
    COLUMN,
    COLUMNS,
    GROUPS,
    option,
    options_of,
    parsed,
    several,
    stated_parts,
    text,
    texts,
    truth,
    word_among,
)
from kstable.market.errors import InputError, quoted

C = TypeVar("C", bound=str | int)

LISTS = ("preferences", "other_side")
LIMITS = ("capacities", "groups")
TABLES = (*LISTS, *LIMITS, "roster", "matching")
FILES = (*LISTS, *LIMITS, "roster", "rules", "matching")
_NAMES_IN_CELLS = (*LISTS, "matching")

LIST_LAYOUTS = ("choices", "ranks", "scores", "long", "cell", "ticks", "none")
MATCHING_LAYOUTS = ("pairs", "members", "across", "ticks")
STEPS = {
    1: "Where is the table?",
    2: "Who is who?",
    3: "Which columns hold what?",
    4: "What are those cells?",
}
"""In which a reading is stated."""


@dataclass(frozen=True)
class Reading(Generic[C]):
    """As a user states it, a column is a heading, a letter or a number, and a part at its default is left open.

    Once it is located in a sheet, a column is its position there.
    """

    # Step 1: where the table is.
    sheet: str | int | None = option(
        None,
        sheet_named,
        "The market's sheet. Any file can be given as BOOK.xlsx#NAME.",
        "NAME|N",
        label="Sheet",
        step=1,
        files=FILES,
    )
    delimiter: str | None = option(
        None,
        text,
        "What parts the cells: comma, semicolon, tab, bar, space or colon.",
        "NAME",
        label="Cells are parted by",
        step=1,
        files=FILES,
    )
    exporter: str | None = option(None, text, files=TABLES)
    transpose: bool | None = option(
        None, truth, "People stand in columns.", label="People stand in columns", step=1, files=TABLES
    )
    tables: tuple[int, ...] | None = option(None, row_numbers("table"), files=TABLES)
    header: tuple[int, ...] | None = option(
        None,
        row_numbers("header"),
        "The rows that hold the headings.",
        "ROWS|none",
        label="Header row, or none",
        step=1,
        files=TABLES,
    )
    skip: tuple[tuple[int, int], ...] = option(
        (),
        row_runs,
        "Rows to leave out, such as 2,40:42. With none, every other row is a person.",
        "ROWS",
        repeats=True,
        label="Rows to leave out: 2,40:42",
        step=1,
        files=TABLES,
    )
    leave_out: tuple[str, ...] = option(
        (),
        texts,
        "Leave out the rows that begin with this cell. With --transpose, also such columns.",
        "TEXT",
        repeats=True,
        label="Leave out what begins with",
        step=1,
        files=TABLES,
    )
    seats_row: str | None = option(None, column_named, label="Row of seats, or none", step=1, files=("preferences",))
    unfinished: str | None = option(None, word_among(("count", "skip"), "way with unfinished answers"), files=LISTS)

    # Step 2: who is who.
    id: tuple[C, ...] | None = option(
        None,
        columns_named,
        "The column that tells people apart. Repeat it to join two.",
        "COLUMN|none",
        repeats=True,
        label="Columns that tell the rows apart, or none",
        step=2,
        files=TABLES,
        holds=COLUMNS,
    )
    name: tuple[C, ...] = option(
        (),
        columns_named,
        "The column that people are shown and found by, where --id is a number or an address.",
        "COLUMN",
        repeats=True,
        label="Columns with the names to show",
        step=2,
        files=("preferences", "roster"),
        holds=COLUMNS,
    )
    aliases: tuple[C, ...] = option((), columns_named, files=LIMITS, holds=COLUMNS)
    fill_down: bool | None = option(None, truth, files=_NAMES_IN_CELLS)
    timestamp: C | None = option(None, column_named, files=LISTS, holds=COLUMN)
    round: C | None = option(None, column_named, files=LISTS, holds=COLUMN)
    keep: str | None = option(
        None,
        word_among(("first", "last", "all"), "row to keep"),
        "Which of a person's repeated answers counts, from the top.",
        "first|last|all",
        label="Of two answers, count",
        step=2,
        files=LISTS,
    )
    repeated: tuple[str, ...] | None = option(None, texts, files=LISTS)

    # Step 3: which columns hold what.
    columns: tuple[tuple[C, ...], ...] = option(
        (),
        column_groups,
        "These hold the preferences, in this order, such as B:F,H or B+C,D+E.",
        "COLUMNS",
        label="Columns with the preferences, in order: B:F,H",
        step=3,
        files=(*_NAMES_IN_CELLS, "groups"),
        holds=GROUPS,
    )
    avoid: tuple[tuple[C, ...], ...] = option(
        (),
        column_groups,
        "These columns of the preferences or the roster name what a person refuses, and is never given.",
        "COLUMNS",
        label="Columns with refusals",
        step=3,
        files=(*LISTS, "roster"),
        holds=GROUPS,
    )
    object: tuple[C, ...] = option(
        (),
        columns_named,
        "In long rows, the column of objects. Repeat it to join two.",
        "COLUMN",
        repeats=True,
        label="Column of places, in long rows",
        step=3,
        files=_NAMES_IN_CELLS,
        holds=COLUMNS,
    )
    value: C | None = option(
        None,
        column_named,
        "In long rows, the column of ranks, scores or words.",
        "COLUMN",
        label="Column of values, in long rows",
        step=3,
        files=LISTS,
        holds=COLUMN,
    )
    assigned: C | None = option(
        None, column_named, "The column that holds the matching.", "COLUMN", files=("preferences",), holds=COLUMN
    )
    seats: C | None = option(None, column_named, label="Column of seats", step=3, files=LIMITS, holds=COLUMN)
    minimum: C | None = option(None, column_named, label="Column of minimums", step=3, files=LIMITS, holds=COLUMN)
    group: C | None = option(None, column_named, label="Column of groups", step=3, files=("capacities",), holds=COLUMN)
    times: tuple[C, ...] = option((), columns_named, files=("capacities", "matching"), holds=COLUMNS)
    ignore: tuple[C, ...] = option(
        (), columns_named, "A column to leave out.", "COLUMN", repeats=True, files=TABLES, holds=COLUMNS
    )

    # Step 4: what those cells are.
    layout: str | None = option(
        None,
        word_among(dict.fromkeys((*LIST_LAYOUTS, *MATCHING_LAYOUTS)), "layout"),
        f"What the cells are: {', '.join(LIST_LAYOUTS)}.",
        "LAYOUT",
        label="Layout",
        step=4,
        files=_NAMES_IN_CELLS,
    )
    scale: tuple[tuple[str, ...], ...] = option(
        (),
        scale_of,
        "The words in a grid or in long rows, best first.",
        "'A > B = C'",
        label="Words, best first: A > B = C",
        step=4,
        files=_NAMES_IN_CELLS,
    )
    unacceptable: tuple[str, ...] = option(
        (),
        texts,
        "A value or category that means refusal, or none.",
        "VALUE",
        repeats=True,
        label="Value that means refusal",
        step=4,
        files=_NAMES_IN_CELLS,
    )
    separator: str | None = option(None, text, files=_NAMES_IN_CELLS)
    numbers: str | None = option(
        None, word_among(("ranks", "scores", NONE), "meaning of the numbers beside names"), files=LISTS
    )
    rankers: str | None = option(None, word_among(("rows", "columns"), "place of the rankers"), files=LISTS)

    saved_version: int | None = None
    """Of the file that a saved reading came from. It describes a form, so a table is checked for what is new."""

    @classmethod
    def of(cls, given: Mapping[str, Any], file: str, by_heading: bool = False) -> "Reading[str]":
        """From keywords, or with `by_heading` from one file's part of a reading."""
        if file == "preferences" and "seats" in given:  # Up to version 2, this named a row there.
            given = {"seats_row" if key == "seats" else key: value for key, value in given.items()}
        parts, options = parsed(cls, given, "part"), options_of(cls)
        for part in (part for part in parts if file not in options[part].files):
            fitting = " or the ".join(options[part].files).replace("_", " ")
            raise InputError(f"{quoted(part)} says nothing of the {file.replace('_', ' ')}. It is for the {fitting}.")
        named = {part for part in parts if by_heading and (options[part].holds or part == "sheet")}
        return Reading(**parts | {part: _as_headings(parts[part], given[part]) for part in named})

    @property
    def parts(self) -> dict[str, Any]:
        return stated_parts(self)

    def overridden(self, later: Self) -> Self:
        """What `later` states wins, and drops whatever here would contradict it."""
        changes, dropped = later.parts, set[str]()
        changes |= {part: (*getattr(self, part), *changes[part]) for part in ("ignore", "skip") if part in changes}
        if later.layout not in (None, "long"):
            dropped.add("scale")
        if (later.layout in ("choices", "cell") or later.columns) and (self.value is not None or self.layout == "long"):
            dropped |= {"object", "value"}
        if later.layout not in (None, self.layout) and "choices" in (later.layout, self.layout):
            dropped.add("separator")
        if later.layout == "long" or later.value is not None:
            dropped.add("columns")
        if later.scale and self.layout != "long":
            dropped.add("layout")
        if later.keep:
            dropped.add("repeated")
        version = later.saved_version or (None if later.columns else self.saved_version)
        return replace(self, **{part: getattr(Reading, part) for part in dropped} | changes, saved_version=version)

    @property
    def order(self) -> str | None:
        """How values run: as "ranks", as "scores", or along the "scale". None where the cells are names."""
        return "scale" if self.scale else self.layout if self.layout in ("ranks", "scores") else None

    @property
    def avoided(self) -> tuple[C, ...]:
        return tuple(column for group in self.avoid for column in group)

    @property
    def preference_columns(self) -> list[C]:
        """All that hold lists, seats or partners."""
        single = (column for column in (self.value, self.seats) if column is not None)
        return [*(column for group in self.columns for column in group), *self.object, *single]

    @property
    def used(self) -> list[C]:
        single = (column for column in (self.assigned, self.minimum, self.group) if column is not None)
        return [*(self.id or ()), *self.preference_columns, *single, *self.times, *self.aliases, *self.avoided]


def _as_headings(value: Any, given: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_as_headings, value, several(given)))
    return Heading(value) if isinstance(given, str) and not isinstance(value, Spelled) else value
