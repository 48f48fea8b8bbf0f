"""All that detection has to go on for one table: its cells, what the user stated, and the other files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from kstable.formats.cells.spelling import Known
from kstable.formats.detect import headings
from kstable.formats.detect.questions import Question, Unclear, cells_of, question
from kstable.formats.detect.references import References
from kstable.formats.detect.statement import Heading, Reference, Statement
from kstable.formats.detect.survey import Survey
from kstable.formats.layouts.rankings import Rankings
from kstable.formats.layouts.reading import Columns, Frame, Reading
from kstable.formats.layouts.sheet import Sheet
from kstable.market.errors import InputError

Option = tuple[str, Mapping[str, Any]]
"""An answer: its meaning, and what it states."""


@dataclass(frozen=True)
class Context:
    """What the other files of the run say about this one."""

    file: str = "preferences"
    owners: Known | None = None  # Names that its rows may have.
    items: Known | None = None  # Names that its cells or headings may hold.
    roommates: bool = False
    market: Rankings | None = None  # Set when this is the other side's file.
    market_transposed: bool = False

    @property
    def known(self) -> list[Known]:
        return [names for names in (self.owners, self.items) if names]


class Guess(NamedTuple):
    reading: Reading
    notes: tuple[str, ...] = ()


class Clues(Survey):
    """The columns that the user named are looked up here; each is None where it was not stated."""

    def __init__(self, sheet: Sheet, frame: Frame, stated: Statement, context: Context) -> None:
        super().__init__(sheet)
        if not sheet.body.height and context.file in ("preferences", "other_side"):
            raise InputError(f"{sheet.body.name}: there is a header, but no rows below it.")
        self.frame, self.stated, self.context, self.name = frame, stated, context, sheet.body.name
        self.references = find = References(sheet)
        has_no_names = stated.id == () or (stated.id == ("none",) and "none" not in sheet.heading)
        self.id: Columns | None = () if has_no_names else find.group(stated.id, "id") if stated.id else None
        self.object = find.group(stated.object, "object") if stated.object else None
        self.value, self.assigned = self.column(stated.value, "value"), self.column(stated.assigned, "assigned")
        # Next year's file may lack a column that this year's reading left out.
        left_out = [
            name for name in stated.ignore or () if not isinstance(name, Heading) or find.find(name) is not None
        ]
        self.ignored = set(find.group(left_out, "ignore"))
        self._claimed = {*(self.id or ()), *(self.object or ()), self.value, self.assigned, *self.ignored}
        self.columns = None
        if stated.columns is not None:
            self.columns = tuple(group for group in find.listed(stated.columns) if not self._claimed.issuperset(group))
            if not self.columns:
                raise InputError(f"{self.name}: each column of --columns already has another role.")

    def column(self, given: Reference | None, part: str) -> int | None:
        return None if given is None else self.references.one(given, part)

    @cached_property
    def free(self) -> list[int]:
        """The columns that hold anything, and have no stated role other than as preferences."""
        return [c for c, heading in enumerate(self.heading) if c not in self._claimed and (heading or self.samples[c])]

    @cached_property
    def list_columns(self) -> list[int]:
        """The columns that could hold lists, when no heading says which do."""
        if self.columns is not None:
            return flat(self.columns)
        free = [column for column in self.free if not self._is_stamp(column)]
        rest = [c for c in free if not (headings.names_agents(self.heading[c]) or self._is_own_address(c))]
        untitled = [column for column in free if not self.heading[column]]
        if self.id is None and len(untitled) == 1 and not self.numeric[untitled[0]] and self.numeric[free[0]]:
            return [column for column in rest if column not in untitled]  # A grid whose blank corner is not the first.
        if self.id is None and free and (len(rest) == len(free) or not self.heading[free[0]]):
            return [column for column in rest if column != free[0]]
        return rest

    def _is_stamp(self, column: int) -> bool:
        """Objects may be times too, and then they recur in other columns."""
        if not self.holds_times(column):
            return False
        words = self.words[column]
        recur = self.shares(column) and len(set(words)) < len(words)
        return headings.is_time(self.heading[column]) or not (recur or self.known_share(column) > 0.5)

    def _is_own_address(self, column: int) -> bool:
        return self.holds_addresses(column) and not self.shares(column)

    def known_share(self, column: int) -> float:
        """Of its cells, among the names that the lists may hold."""
        return self.context.items.share(self.samples[column]) if self.context.items else 0.0

    def question(
        self, text: str, options: Iterable[Option], columns: Sequence[int], rows: Iterable[int] | None = None
    ) -> Question:
        return question(self.context.file, text, options, cells_of(self.body, self.heading, columns, rows))

    def ask(
        self, text: str, options: Iterable[Option], columns: Sequence[int], rows: Iterable[int] | None = None
    ) -> Unclear:
        return Unclear(self.question(text, options, columns, rows))

    def span(self, columns: Sequence[int]) -> str:
        """A few columns in words."""
        if len(columns) <= 2:
            return " and ".join(map(self.sheet.title, columns))
        return f"{self.sheet.title(columns[0])} to {self.sheet.title(columns[-1])}"

    def just(self, columns: Sequence[int]) -> dict[str, Any]:
        """The statement that just these columns hold the preferences."""
        return {"columns": self.references.spelled(singly(columns))}


def singly(columns: Iterable[int]) -> tuple[Columns, ...]:
    return tuple((column,) for column in columns)


def flat(groups: Iterable[Sequence[int]]) -> list[int]:
    return [column for group in groups for column in group]
