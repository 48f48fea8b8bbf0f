"""All that detection has to go on for one framed table: its profile, what the user stated, and the other files."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from kstable.formats.cells.spelling import Known
from kstable.formats.detect import hints
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import MOSTLY, Column, Kind, Profile
from kstable.formats.detect.references import References
from kstable.formats.detect.statement import Heading, Reference, Statement
from kstable.formats.layouts.rankings import Rankings
from kstable.formats.layouts.reading import Columns, Frame
from kstable.formats.layouts.sheet import Sheet
from kstable.graph.arrays import Array
from kstable.market.errors import InputError

NOBODY = Known([])
T = TypeVar("T")
_DATE = re.compile(r"^[^;>|]*(\d{4}|\d+[/.-]\d+[/.-]\d+)[^;>|]*$")


@dataclass(frozen=True)
class Context:
    """What the other files of the run say about this one."""

    file: str = "preferences"
    owners: Known = NOBODY  # Names that its rows may have.
    items: Known = NOBODY  # Names that its cells or headings may hold.
    roommates: bool = False
    market: Rankings | None = None  # Set when this is the other side's file.
    market_transposed: bool = False
    seats: Array | None = None  # Of the items, for a matching.
    has_several_places: bool = False
    times: Known = NOBODY  # Of the sittings, for a matching.
    facts: tuple[str, ...] = ()  # Columns that flags name, and that this file may have.

    @property
    def holds_lists(self) -> bool:
        return self.file in ("preferences", "other_side")

    @property
    def known(self) -> list[Known]:
        """What other files mention of the seats is any word in them, so it does not show where the data begins."""
        return [names for names in (self.owners, self.items) if names and self.file not in ("capacities", "groups")]


class Clues(Profile):
    """The columns that the user named are looked up here; each is None where it was not stated."""

    def __init__(self, sheet: Sheet, frame: Frame, stated: Statement, context: Context) -> None:
        super().__init__(sheet)
        if not sheet.body.height and context.holds_lists:
            raise InputError(f"{sheet.body.name}: there is a header, but no rows below it.")
        self.frame, self.stated, self.context, self.name = frame, stated, context, sheet.body.name
        self.references = find = References(sheet)
        has_no_names = stated.id == () or (stated.id == ("none",) and "none" not in sheet.heading)
        self.id: Columns | None = () if has_no_names else find.group(stated.id, "id") if stated.id else None
        self.object = find.group(stated.object, "object") if stated.object else None
        self.value, self.assigned = self.column(stated.value, "value"), self.column(stated.assigned, "assigned")
        self.avoid = tuple(flat(find.listed(stated.avoid, "avoid"))) if stated.avoid else ()
        # Next year's file may lack a column that this year's reading left out.
        gone = [name for name in stated.ignore or () if isinstance(name, Heading) and find.find(name) is None]
        ignored = find.group([name for name in stated.ignore or () if name not in gone], "ignore")
        self.times = find.group(stated.times, "times") if stated.times else ()
        self.facts = {column for name in context.facts if (column := find.find(name)) is not None}
        self._claimed: set[int | None] = {*self.times, *self.facts}
        self._claimed |= {*(self.id or ()), *(self.object or ()), self.value, self.assigned, *self.avoid, *ignored}
        self.listed = None
        if stated.columns is not None:
            self.listed = tuple(group for group in find.listed(stated.columns) if not self._claimed.issuperset(group))
            if not self.listed:
                raise InputError(f"{self.name}: each column of --columns already has another role.")

    def column(self, given: Reference | None, part: str) -> int | None:
        return None if given is None else self.references.one(given, part)

    @cached_property
    def free(self) -> list[Column]:
        """The columns that hold anything, and have no stated role other than as preferences."""
        return [c for c in self.columns if c.index not in self._claimed and (c.heading or c.cells)]

    @cached_property
    def open(self) -> list[int]:
        """The free columns that are not plainly something other than preferences."""
        return [column.index for column in self.free if not self._is_fact(column)]

    def _is_fact(self, column: Column) -> bool:
        heading, items = column.heading, self.context.items
        if hints.is_choice_label(heading) and not hints.says(heading, Hint.REMARK):
            return False
        if items and heading and items.share([heading]):
            return False
        if hints.names_people(heading) or hints.is_time(heading):
            return True
        if column.holds_remarks:  # Unless the sentences are rankings.
            return hints.says(heading, Hint.REMARK)
        # Objects may be times, and other people may be named by their addresses.
        rankers = self.context.owners if self.context.market else NOBODY
        if column.is_numbered or max(items.share(column.cells), rankers.share(column.cells)) > 0.5:
            return False
        if column.kind is Kind.TIME and not hints.says(heading, Hint.CHOICE):
            is_stamp = _DATE.search(column.cells[0]) and not (column.is_shared and ":" not in column.cells[0])
            return column.variety > MOSTLY and bool(column.index == 0 or is_stamp)
        return column.kind is Kind.ADDRESS and not column.is_shared

    @cached_property
    def lead(self) -> int | None:
        """The first open column, which may hold the names where no other seems to."""
        if self.id is not None or not self.open:
            return None
        first, facts = self.open[0], [column for column in self.free if column.cells and column.index not in self.open]
        is_said = any(hints.names_people(column.heading) for column in facts) and self.heading[first]
        return None if is_said or any(c.kind is Kind.ADDRESS and c.index < first for c in facts) else first

    @property
    def is_own_file(self) -> bool:
        return is_own_header(self.heading)

    def namer(self, used: Iterable[int]) -> Column | None:
        """The column that would best name the rows, as far as that shows at a glance."""
        if self.id is not None:
            return self.columns[self.id[0]] if self.id else None
        taken = set(used)
        left = [c for c in self.free if c.index not in taken and c.cells]
        left = [c for c in left if c.index == self.lead or not (c.holds_times or c.holds_remarks)]
        named = [
            column
            for column in left
            if hints.names_people(column.heading) or column.index == self.lead or column.index not in self.open
        ]
        return max(
            named or left, key=lambda column: (round(column.uniqueness, 1), column.kind is Kind.WORD), default=None
        )

    def span(self, columns: Sequence[int]) -> str:
        """A few columns in words."""
        if len(columns) <= 2:
            return " and ".join(map(self.sheet.title, columns))
        is_run = all(column in columns for column in range(min(columns), max(columns)) if self.columns[column].cells)
        ends = f"{self.sheet.title(columns[0])} to {self.sheet.title(columns[-1])}"
        return ends if is_run else f"{len(columns)} columns from {ends}"


def is_own_header(heading: Sequence[str]) -> bool:
    """`write` saves lists and matchings under these headings, whatever their names look like."""
    return heading[0] == "agent" and list(heading[1:2]) in (["choice 1"], ["object"], ["partner"])


def singly(columns: Iterable[int]) -> tuple[Columns, ...]:
    return tuple((column,) for column in columns)


def flat(groups: Iterable[Iterable[T]]) -> list[T]:
    return [member for group in groups for member in group]
