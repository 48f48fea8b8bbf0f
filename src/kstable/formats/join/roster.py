"""People who take part, and sent no preferences."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kstable.formats.cells.hints import is_unplaced
from kstable.formats.cells.packed import words_at
from kstable.formats.cells.spelling import UNKNOWN, Known, folded, merged_spellings
from kstable.formats.cells.table import Table
from kstable.formats.description.notation import Spelled
from kstable.formats.documents.loading import Content
from kstable.formats.documents.readings import Instructions
from kstable.formats.exporters.export import TITLE_ROWS
from kstable.formats.join.files import Understood
from kstable.formats.layouts.avoided import without_avoided
from kstable.formats.layouts.rankings import Pairs, Rankings, Roster
from kstable.market.errors import counted, some


def with_roster(side: Rankings, agents: Known, roster: Roster) -> Rankings:
    """Someone with preferences who is not on the roster is probably there under another spelling."""
    tip = " The roster must name everyone who takes part."
    on_roster = np.isin(np.arange(len(agents)), agents.find(roster.names))
    absent = np.flatnonzero(~on_roster)
    where = side.where_owner
    Known(roster.names).require(words_at(side.owners, absent), lambda at: where(absent[at]), f"in {roster.source}", tip)
    return _with_silent(side, agents, roster.names, roster.source, roster.notes)


def with_avoid_in_roster(instructions: Instructions, contents: Mapping[str, Content]) -> Instructions:
    """`--avoid` speaks of the roster where that has the heading, and the preferences do not."""

    def is_in(file: str, heading: str) -> bool:
        table = contents.get(file)
        top = [table.row(row) for row in range(min(table.height, TITLE_ROWS))] if isinstance(table, Table) else []
        return any(folded([heading.strip()])[0] in folded(row) for row in top)

    stated = instructions.about("preferences")
    if not stated.avoid or "roster" not in contents:
        return instructions
    named = list(stated.avoided)
    if isinstance(named[0], Spelled) and not is_in("roster", named[0]):
        named = named[0].split(",")
    moved = [one for one in named if is_in("roster", str(one)) and not is_in("preferences", str(one))]
    if not moved:
        return instructions
    rest = [one for one in named if one not in moved]
    files = {
        "preferences": replace(stated, avoid=tuple((str(one).strip(),) for one in rest)),
        "roster": replace(instructions.about("roster"), avoid=tuple((str(one).strip(),) for one in moved)),
    }
    return replace(instructions, files={**instructions.files, **files})


def without_avoided_in_roster(side: Rankings, agents: Known, roster: Understood | None) -> Rankings:
    if roster is None or not roster.reading.avoid:
        return side
    body, (name,) = roster.sheet.body.joined([roster.reading.id or ()])
    owner = agents.find(body.text(body.cells[:, name]))
    return without_avoided(side, body.rows(owner >= 0), roster.reading.avoided, owner[owner >= 0])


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
