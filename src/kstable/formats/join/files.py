"""Detect and apply the reading of each file of one run."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from kstable.formats.cells.spelling import Known, look_alikes
from kstable.formats.cells.table import Table
from kstable.formats.containers.frames import cell_text
from kstable.formats.detect.allocation import detect_matching, detect_roster
from kstable.formats.detect.clues import Context, Guess
from kstable.formats.detect.lists import detect_lists
from kstable.formats.detect.questions import Question, Settled, Unclear, settle
from kstable.formats.detect.seats import detect_seats
from kstable.formats.detect.statement import Statement
from kstable.formats.detect.survey import spread
from kstable.formats.documents.json_matchings import json_pairs, mapped_limits
from kstable.formats.documents.loading import Content, Json
from kstable.formats.documents.readings import Instructions
from kstable.formats.join.sides import document_side, without_refusals
from kstable.formats.layouts.apply import Part, apply_limits, apply_lists, apply_pairs, apply_roster
from kstable.formats.layouts.rankings import Limits, Pairs, Rankings, Roster
from kstable.formats.layouts.reading import Frame, Reading
from kstable.formats.layouts.sheet import cut, refuse_faults
from kstable.graph.arrays import Array
from kstable.market.errors import InputError

_MENTIONING_CELLS = 20_000
_NAMING_ROWS = 10_000
_PARTS = re.compile(r"[;,>|\n\[\]]| - ")  # Of a ranking in one cell, or of a form's heading.


class Understood(NamedTuple):
    """A table's reading under the likeliest answers, and what it gave."""

    table: Table
    reading: Reading
    part: Rankings | Limits | Pairs | Roster | None = None


class Files:
    """Each method reads one file, under the likeliest answer to any question, so that all can be asked at once."""

    def __init__(self, contents: Mapping[str, Content], instructions: Instructions) -> None:
        self.contents, self.instructions = contents, instructions
        self.understood: dict[str, Understood] = {}
        self.questions: list[Question] = []

    def preferences(self, seated: Known | None, roommates: bool) -> Rankings:
        context = Context("preferences", self._named_agents(seated), seated, roommates)
        return self._lists(context, [self.instructions.about("preferences")])

    def other_side(self, market: Rankings, rankers: Known, agents: Known, lent: Statement) -> Rankings:
        """`lent` is what the flags say of the market's file. That holds here too, where it fits."""
        first = self.understood.get("preferences")
        context = Context("other_side", rankers, agents, False, market, bool(first and first.reading.frame.transpose))
        own = self.instructions.about("other_side")
        own = replace(own, unacceptable=own.unacceptable or lent.unacceptable)
        ways = [own]
        if own.layout is None and own.scale is None and (lent.layout or lent.scale):
            is_surer = lent.layout in ("ranks", "scores")
            ways.insert(0 if is_surer else 1, replace(own, layout=lent.layout, scale=lent.scale))
        side = self._lists(context, ways)
        is_in_order = side.anonymous and market.declared and len(side.owners) == len(market.items)
        return replace(side, owners=market.items) if is_in_order and rankers.share(side.owners) < 1 else side

    def limits(self, file: str, groups: Limits | None = None) -> Limits:
        """The capacities or the groups."""
        content = self.contents[file]
        if not isinstance(content, Table):
            if not isinstance(content, Json) or not isinstance(content.value, Mapping):
                raise InputError(f"{content.name}: it must map each name to a number of seats.")
            return mapped_limits(content.value, content.name)
        mentioned = _mentioned(self.contents.get("capacities" if file == "groups" else "preferences"), content)
        context = Context(file, mentioned, Known(groups.names) if groups else None)
        detect = partial(detect_seats, content, context=context, with_groups=groups is not None)
        return self._applied(file, content, self._settled(content, detect, self.instructions.about(file)), apply_limits)

    def matching(self, agents: Known, objects: Known, seats: Array | None, roommates: bool) -> Pairs:
        content = self.contents["matching"]
        if not isinstance(content, Table):
            return json_pairs(content.value if isinstance(content, Json) else None, content.name)
        detect = partial(detect_matching, content, context=Context("matching", agents, objects, roommates), seats=seats)
        settled = self._settled(content, detect, self.instructions.about("matching"))
        return self._applied("matching", content, settled, apply_pairs)

    def roster(self, agents: Known) -> Roster:
        content = self.contents["roster"]
        if not isinstance(content, Table):
            if not isinstance(content, Json) or not isinstance(content.value, list | Mapping):
                raise InputError(f"{content.name}: a roster is a list of names.")
            return Roster(content.name, list(dict.fromkeys(map(cell_text, content.value))))
        detect = partial(detect_roster, content, context=Context("roster", agents))
        return self._applied(
            "roster", content, self._settled(content, detect, self.instructions.about("roster")), apply_roster
        )

    def _lists(self, context: Context, ways: list[Statement]) -> Rankings:
        """The first of these statements that leaves nothing open counts, or else the first that fits at all."""
        content = self.contents[context.file]
        if not isinstance(content, Table):
            side = document_side(content, ways[0].unacceptable or ())
        else:
            detect, fitting = partial(detect_lists, content, context=context), []
            for stated in ways if len(ways) > 1 else ():
                with suppress(InputError):
                    fitting.append(settle(detect, stated))
                    if not fitting[-1].questions:
                        break
            settled = (
                min(fitting, key=lambda way: bool(way.questions))
                if fitting
                else self._settled(content, detect, ways[0])
            )
            side = self._applied(context.file, content, settled, apply_lists)
            side = without_refusals(side, self.understood[context.file].reading.unacceptable)
        return replace(side, notes=(*side.notes, *look_alikes(side.owners, side.source)))

    def _settled(self, table: Table, detect: Callable[[Statement], Guess], stated: Statement) -> Settled[Guess]:
        try:
            return settle(detect, stated)
        except InputError as error:
            refuse_faults(table, cut(table, Frame()), (), tuple(range(table.width)))  # They may be the cause.
            if table is self.contents.get("other_side"):
                raise InputError(str(error).replace("--layout", "--other-layout")) from None
            raise

    def _applied(
        self, file: str, table: Table, settled: Settled[Guess], apply: Callable[[Table, Reading], Part]
    ) -> Part:
        self.questions += settled.questions
        if settled.found is None:
            raise Unclear()
        reading, notes = settled.found
        self.understood[file] = Understood(table, reading)
        part = apply(table, reading)
        self.understood[file] = Understood(table, reading, part)
        return replace(part, notes=(*notes, *part.notes))

    def _named_agents(self, seated: Known | None) -> Known | None:
        """Some of the agents that a matching names: enough to tell which column of the preferences holds them."""
        content = self.contents.get("matching")
        if content is None:
            return None
        start = content.rows(slice(_NAMING_ROWS)) if isinstance(content, Table) else content
        with suppress(InputError):
            return Known(
                Files({"matching": start}, self.instructions)
                .matching(Known([]), seated or Known([]), None, True)
                .agents
            )
        return None


def _mentioned(content: Content | None, seats: Table) -> Known | None:
    """Words of another file, which show what it calls the rows of this one. Two plain columns need no such help."""
    is_plain = seats.width <= 2 and np.ptp(seats.row_numbers) < seats.height
    if is_plain or content is None:
        return None
    if not isinstance(content, Table):
        with suppress(InputError):
            return Known(document_side(content, ()).items)
        return None
    rows = np.union1d(np.arange(min(content.height, 4)), spread(content.height, 1 + _MENTIONING_CELLS // content.width))
    words = content.distinct(content.cells[rows])[0]
    parts = (part.strip() for word in words for part in _PARTS.split(word))
    return Known(list(dict.fromkeys([*words, *filter(None, parts)])))
