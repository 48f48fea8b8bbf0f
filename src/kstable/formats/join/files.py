"""Detect and apply the reading of each file of one run."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from kstable.formats.cells.spelling import Known, look_alikes
from kstable.formats.cells.table import Table
from kstable.formats.containers.frames import cell_text
from kstable.formats.detect.allocation import detect_matching, detect_roster
from kstable.formats.detect.clues import NOBODY, Context
from kstable.formats.detect.contest import Decision
from kstable.formats.detect.lists import detect_lists
from kstable.formats.detect.profile import spread
from kstable.formats.detect.seats import detect_seats
from kstable.formats.detect.statement import Statement
from kstable.formats.documents.json_matchings import json_pairs, mapped_limits
from kstable.formats.documents.loading import Content, Json
from kstable.formats.documents.readings import Instructions
from kstable.formats.join.sides import document_side
from kstable.formats.layouts.apply import Part, apply
from kstable.formats.layouts.rankings import Limits, Pairs, Rankings, Roster
from kstable.formats.layouts.reading import Frame, Reading
from kstable.formats.layouts.sheet import cut, refuse_faults
from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import InputError, blaming
from kstable.market.questions import Question

_MENTIONING_CELLS = 20_000
_NAMING_ROWS = 10_000
_PARTS = re.compile(r"[;,>|\n\[\]]| - ")  # Of a ranking in one cell, or of a form's heading.

P = TypeVar("P", bound=Part)
Detect = Callable[[Table, Statement, Context], Decision]


class Understood(NamedTuple):
    """A table's reading under the likeliest answers, and what it gave."""

    table: Table
    verdict: Decision
    part: Part | None = None

    @property
    def reading(self) -> Reading:
        return self.verdict.reading


class Files:
    """Each method reads one file, under the likeliest answer to any question, so that all can be asked at once."""

    def __init__(
        self,
        contents: Mapping[str, Content],
        instructions: Instructions,
        facts: Iterable[tuple[tuple[str, ...], str, str]] = (),
    ) -> None:
        self.contents, self.instructions = contents, instructions
        self._facts = list(facts)
        self.understood: dict[str, Understood] = {}
        self.questions: list[Question] = []
        self.assumptions: list[Question] = []

    def preferences(self, seated: Known | None, roommates: bool) -> Rankings:
        context = Context("preferences", self._named_agents(seated), seated or NOBODY, roommates)
        return self._lists(context, [self.instructions.about("preferences")])

    def other_side(self, market: Rankings, rankers: Known, agents: Known, lent: Statement) -> Rankings:
        """`lent` is what the flags say of the market's file. That holds here too, where it fits."""
        first = self.understood.get("preferences")
        context = Context("other_side", rankers, agents, False, market, bool(first and first.reading.frame.transpose))
        own = self.instructions.about("other_side")
        own = replace(own, unacceptable=own.unacceptable or lent.unacceptable)
        ways = [own]
        if own.layout is None and own.scale is None and (lent.layout not in (None, "ticks") or lent.scale):
            is_surer = lent.layout in ("ranks", "scores")
            ways.insert(0 if is_surer else 1, replace(own, layout=lent.layout, scale=lent.scale))
        side = self._lists(context, ways)
        is_in_order = side.anonymous and market.declared and len(side.owners) == len(market.items)
        return replace(side, owners=market.items) if is_in_order and rankers.share(side.owners) < 1 else side

    def limits(self, file: str, groups: Limits | None = None) -> Limits:
        """The capacities or the groups."""
        content = self.contents[file]
        if isinstance(content, Table):
            mentioned = _mentioned(self.contents.get("capacities" if file == "groups" else "preferences"), content)
            return self._read(
                content, detect_seats, Context(file, mentioned, Known(groups.names) if groups else NOBODY), Limits
            )
        with blaming(file):
            if not isinstance(content, Json) or not isinstance(content.value, Mapping):
                raise InputError(f"{content.name}: it must map each name to a number of seats.")
            return mapped_limits(content.value, content.name)

    def matching(
        self, agents: Known, objects: Known, seats: Array | None, roommates: bool, data: MarketData | None = None
    ) -> Pairs:
        content = self.contents["matching"]
        if isinstance(content, Table):
            context = Context("matching", agents, objects, roommates, seats=seats)
            if data is not None:
                times = Known(list(data.times.labels)) if data.times else NOBODY
                context = replace(context, has_several_places=data.has_several_places, times=times)
            return self._read(content, detect_matching, context, Pairs)
        with blaming("matching"):
            return json_pairs(content.value if isinstance(content, Json) else None, content.name)

    def roster(self, agents: Known) -> Roster:
        content = self.contents["roster"]
        if isinstance(content, Table):
            return self._read(content, detect_roster, Context("roster", agents), Roster)
        with blaming("roster"):
            if not isinstance(content, Json) or not isinstance(content.value, list | Mapping):
                raise InputError(f"{content.name}: a roster is a list of names.")
            return Roster(content.name, list(dict.fromkeys(map(cell_text, content.value))))

    def _lists(self, context: Context, ways: list[Statement]) -> Rankings:
        content = self.contents[context.file]
        if isinstance(content, Table):
            side = self._read(content, lambda table, _, own: _first_that_fits(table, ways, own), context, Rankings)
        else:
            with blaming(context.file):
                side = document_side(content, ways[0].unacceptable or ())
        return replace(side, notes=(*side.notes, *look_alikes(side.owners, side.source)))

    def _read(self, table: Table, detect: Detect, context: Context, kind: type[P]) -> P:
        file, stated = context.file, self.instructions.about(context.file)
        context = replace(context, facts=tuple(name for files, name, _ in self._facts if file in files))
        with blaming(file):
            try:
                verdict = detect(table, stated, context)
            except InputError:
                refuse_faults(table, cut(table, Frame()), (), tuple(range(table.width)))  # They may be the cause.
                raise
            self.questions += verdict.questions
            self.assumptions += verdict.assumptions
            self.understood[file] = Understood(table, verdict)
            found = apply(table, verdict.reading)
        assert isinstance(found, kind)
        self.understood[file] = Understood(table, verdict, found)
        return replace(found, notes=(*found.notes, *verdict.notes))

    def _named_agents(self, seated: Known | None) -> Known:
        """Some of the agents that a matching names: enough to tell which column of the preferences holds them."""
        content = self.contents.get("matching")
        if content is None:
            return NOBODY
        start = content.rows(slice(_NAMING_ROWS)) if isinstance(content, Table) else content
        with suppress(InputError):
            alone = Files({"matching": start}, self.instructions)
            return Known(alone.matching(NOBODY, seated or NOBODY, None, roommates=True).agents)
        return NOBODY


def _first_that_fits(table: Table, ways: list[Statement], context: Context) -> Decision:
    """The first of these statements that leaves nothing open counts, or else the first that fits at all."""
    fitting = []
    for stated in ways if len(ways) > 1 else ():
        with suppress(InputError):
            fitting.append(detect_lists(table, stated, context))
            if not fitting[-1].questions and fitting[-1].fits_names:
                return fitting[-1]
    return max(fitting, key=lambda way: way.fits_names) if fitting else detect_lists(table, ways[0], context)


def _mentioned(content: Content | None, seats: Table) -> Known:
    """Words of another file, which show what it calls the rows of this one. Two plain columns need no such help."""
    is_plain = seats.width <= 2 and np.ptp(seats.row_numbers) < seats.height
    if is_plain or content is None:
        return NOBODY
    if not isinstance(content, Table):
        with suppress(InputError):
            return Known(document_side(content, ()).items)
        return NOBODY
    rows = [*range(min(content.height, 4)), *spread(content.height, 1 + _MENTIONING_CELLS // content.width).tolist()]
    words = content.distinct(content.cells[rows])[0]
    parts = (part.strip() for word in words for part in _PARTS.split(word))
    return Known(list(dict.fromkeys([*words, *filter(None, parts)])))
