"""People who take part, and sent no preferences."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kstable.formats.cells.packed import words_at
from kstable.formats.cells.spelling import UNKNOWN, Known, merged_spellings
from kstable.formats.detect.allocation import is_unplaced
from kstable.formats.layouts.rankings import Pairs, Rankings, Roster
from kstable.market.errors import counted, some


def with_roster(side: Rankings, agents: Known, roster: Roster) -> Rankings:
    """Someone with preferences who is not on the roster is probably there under another spelling."""
    tip = " The roster must name everyone who takes part."
    Known(roster.names).require(side.owners, side.where_owner, f"in {roster.source}", tip)
    return _with_silent(side, agents, roster.names, roster.source, roster.notes)


def with_matched(side: Rankings, agents: Known, pairs: Pairs, model: str, other_side: Rankings | None) -> Rankings:
    return _with_silent(
        side, agents, matched_names(pairs, model, Known(other_side.owners if other_side else [])), pairs.source, ()
    )


def matched_names(pairs: Pairs, model: str, objects: Known) -> Sequence[str]:
    """The names in a matching that stand for agents."""
    if model == "roommates":
        return [*pairs.agents, *(name for name in pairs.partners if not is_unplaced(name))]
    if model == "marriage":  # A pair may be given from either end.
        return words_at(pairs.agents, np.flatnonzero(objects.find(pairs.agents) == UNKNOWN))
    return pairs.agents


def _with_silent(side: Rankings, agents: Known, names: Sequence[str], source: str, notes: tuple[str, ...]) -> Rankings:
    unknown = list(dict.fromkeys(words_at(names, np.flatnonzero(agents.find(names) == UNKNOWN))))
    if not unknown:
        return replace(side, notes=(*side.notes, *notes))
    silent, answered = merged_spellings(unknown, np.ones(len(unknown)))[0], len(side.owners)
    people = counted(len(silent), "person", "people")
    note = f"{people} in {source} sent no preferences, and each has an empty list: {some(silent)}."
    return replace(
        side,
        owners=[*side.owners, *silent],
        lists=side.lists._replace(start=np.pad(side.lists.start, (0, len(silent)), mode="edge")),
        where_owner=lambda owner: side.where_owner(owner) if owner < answered else source,
        notes=(*side.notes, *notes, note),
    )
