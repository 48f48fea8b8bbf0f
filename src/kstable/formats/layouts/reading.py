"""A reading says what a table means. Columns are counted from 0, in the table as it stands after `Frame.transpose`."""

from dataclasses import dataclass
from typing import TypeAlias

Columns: TypeAlias = tuple[int, ...]
"""One column, or several whose cells are joined by a space."""
WHOLE = "none"
"""As a reading's `separator` among choices, or as its `numbers`: what looks like a compound is one name."""


@dataclass(frozen=True)
class Frame:
    """Where the data stands, by the row numbers that the user sees.

    One `header` row holds the headings. Of two, the first holds each question once, and the second its parts. Of three,
    the second holds the headings. `tables` numbers the runs of rows that count, between empty rows; by default all do.
    """

    transpose: bool = False
    tables: tuple[int, ...] = ()
    header: tuple[int, ...] = ()
    skipped: tuple[tuple[int, str], ...] = ()  # Each other row that is not data, and why.
    left_out: tuple[tuple[int, int], ...] = ()  # The first and last of each run of rows that the user skips.
    seats_row: int | None = None  # One of the skipped rows, which gives each column of a grid its seats.


@dataclass(frozen=True)
class Reading:
    """`layout` is choices, cell, grid or long for lists; pairs, members, across or ticks for a matching; or
    seats or roster.
    """

    layout: str
    frame: Frame = Frame()
    id: Columns = ()  # The names. With none, rows are numbered from 1.
    columns: tuple[Columns, ...] = ()  # The choices in order, a grid's columns, or the members.
    object: Columns = ()  # In long rows and in a matching.
    value: int | None = None  # In long rows the rank, score or word; in a sheet of seats, the seats.
    titles: tuple[str, ...] = ()  # The object that each column of a grid stands for.
    order: str | None = None  # "ranks" where less is better, "scores" where more is, or "scale".
    scale: tuple[tuple[str, ...], ...] = ()
    unacceptable: tuple[str, ...] = ()
    tied: bool = False  # All that one agent names is equally good.
    avoid: tuple[int, ...] = ()  # What these columns name is struck from the list.
    separator: str | None = None  # Between the names in one cell. Among choices, those names are equally good.
    numbers: str | None = None  # "ranks" or "scores", where each name carries its own.
    whole_names: tuple[str, ...] = ()  # Names that hold the separator.
    sections: bool = False  # The form branches, and each row fills one run of the columns.
    rankers_in_columns: bool = False  # A grid's titles rank its rows.
    roommates: bool = False  # A grid's diagonal is not a listing.
    fill_down: bool = False  # A blank name is the one above it.
    time: int | None = None  # Of two rows with one name, the later counts.
    keep: str | None = None  # Or, whatever the times say, the "first" or the "last". Long rows may keep "all".
    lists_by: int | None = None  # In long rows, it tells one agent's lists apart. If it is `value`, ranks start again.
    assigned: int | None = None
    minimum: int | None = None
    group: int | None = None
    times: Columns = ()  # In a sheet of seats each row is then a sitting. In a matching, they name the sitting.
    aliases: tuple[int, ...] = ()  # Other names of the same row, such as a code beside a title.
    unused: tuple[tuple[int, str], ...] = ()  # Each other column, and why.
    stated: frozenset[str] = frozenset()  # The parts that the user stated. The rest is guessed.

    @property
    def preference_columns(self) -> list[int]:
        """All that hold lists, seats or partners."""
        value = [] if self.value is None else [self.value]
        return [*(column for group in self.columns for column in group), *self.object, *value]

    @property
    def used(self) -> list[int]:
        others = (self.assigned, self.minimum, self.group, *self.times, *self.aliases, *self.avoid)
        return [*self.id, *self.preference_columns, *(column for column in others if column is not None)]
