"""What one way of naming the rows does to the whole table: which have no name, and which share one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from kstable.formats.cells.spelling import folded
from kstable.formats.detect import hints
from kstable.formats.detect.clues import Clues, flat
from kstable.formats.detect.hints import Hint
from kstable.formats.detect.profile import Column, Kind
from kstable.formats.detect.signs import Sign, Signs
from kstable.formats.layouts.reading import Reading
from kstable.formats.layouts.rows import Clash, as_typed_by_each, both_rows, latest_rows, nameless_rows, shared_names
from kstable.market.errors import counted

_MANY_REPLACED = 0.2  # Of the rows. Fewer people answer a form twice.
_FEWEST_REPLACED = 3
_MOST_COMPARED = 100  # Names with several rows.


class Naming:
    """`facts` are the columns in which two people with one name would differ."""

    def __init__(self, clues: Clues, reading: Reading, facts: list[Column]) -> None:
        self._clues, self._reading, self._facts = clues, reading, facts
        self._body, (*self._used, self._name) = clues.body.joined([*reading.columns, reading.id])
        self._body, respelled = as_typed_by_each(self._body, self._name, reading)
        codes = self._body.cells[:, self._name]
        self.nameless: list[int] = nameless_rows(self._body, self._name, self._used).tolist()
        is_as_profiled = len(reading.id) == 1 and not respelled
        distinct = clues.columns[self._name].distinct if is_as_profiled else len(set(codes.tolist()) - {0})
        self.replaced = int(np.count_nonzero(codes)) - distinct
        self.groups = shared_names(self._body, self._name, _MOST_COMPARED) if self.replaced else []

    def ways(self) -> Iterator[tuple[Reading, Signs]]:
        reading, body = self._reading, self._body
        differ = any(len({body.cells[row, self._used].tobytes() for row in rows}) > 1 for rows in self.groups)
        are_many = self.replaced >= max(_FEWEST_REPLACED, _MANY_REPLACED * body.height)
        signs: list[tuple[Sign, float]] = [(Sign.REPLACES_MANY, differ and are_many)]
        if self._namesakes:
            fact = self._namesakes[1].heading
            is_other = hints.names_people(fact) and not hints.says(fact, Hint.EMAIL)  # One may answer from two.
            signs.append((Sign.OTHER_KEYS if is_other else Sign.NAMESAKES, 1))
        if self._clash:
            yield replace(reading, keep="last"), [*signs, (Sign.UNDATED, 1)]
            yield replace(reading, keep="first"), [*signs, (Sign.UNDATED, 1), (Sign.OFFERED_FIRST, -1)]
        else:
            yield reading, signs

    def doubt(self) -> str | None:
        title = self._clues.sheet.title
        if self._namesakes:
            both, fact = both_rows(self._body, self._name, self._namesakes[0]), title(self._namesakes[1].index)
            return f"{both}, but they differ in {fact}, so they may be two people."
        if self._clash:
            return self._clash.text
        rows = counted(self.replaced, "row")
        text = f"{self._clues.name}: {rows} would replace another with the same {title(*self._reading.id)}."
        return text if self.replaced else None

    @cached_property
    def _clash(self) -> Clash | None:
        if not self.groups or self._reading.keep:
            return None
        body = self._body if len(self.groups) < _MOST_COMPARED else self._body.rows(sorted(flat(self.groups)))
        latest = latest_rows(body, self._name, self._used, self._reading.time)
        return latest if isinstance(latest, Clash) else None

    @cached_property
    def _namesakes(self) -> tuple[list[int], Column] | None:
        """Rows with one name, and a fact in which they differ. An id or an e-mail is one person's."""
        first = self._clues.columns[self._reading.id[0]]
        is_own = hints.is_key(first.heading) or hints.says(first.heading, Hint.EMAIL) or first.kind is Kind.ADDRESS
        facts = [] if is_own or self._clues.id else [c for c in self._facts if c.index not in self._reading.id]
        for column in sorted(facts, key=lambda column: not hints.is_key(column.heading)):
            for rows in self.groups:
                if len(set(folded(self._body.text(self._body.cells[rows, column.index]))) - {""}) > 1:
                    return rows, column
        return None
