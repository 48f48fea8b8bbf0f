"""A market's rules, from a sheet with one in each row and from the capacities' minimums."""

from collections.abc import Hashable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from kstable.formats.cells import hints
from kstable.formats.cells.hints import Hint
from kstable.formats.cells.spelling import Known, folded
from kstable.formats.cells.table import Table
from kstable.formats.containers.frames import cell_text
from kstable.formats.description.reading import Reading
from kstable.formats.documents.loading import Content, Json
from kstable.formats.layouts.rankings import Limits
from kstable.formats.layouts.sheet import cut, refuse_faults
from kstable.graph.flow import UNLIMITED
from kstable.market.data import MarketData
from kstable.market.errors import InputError, counted, first_of, quoted
from kstable.market.market import Market, named_rules
from kstable.market.matching import Matching
from kstable.market.places import named_places, sittings_of, with_places, with_scores, with_sittings
from kstable.market.previous import PreviousMatching
from kstable.market.priority import with_named_priority
from kstable.market.rules.friends import Friends
from kstable.market.rules.pin import Pin
from kstable.market.rules.rule import PairRule
from kstable.market.rules.table import ROW_RULES, with_rules
from kstable.market.rules.unplaced import Unplaced

_KINDS = {kind.name: kind for kind in ROW_RULES if not kind.takes_values}
_MISSPELT = 0.75  # How alike a word must be to a rule's name.
_Row = tuple[str, list[str]]  # Where it stands, and its kind and names.


def with_carried_rules(data: MarketData, whole: MarketData, has_new_seats: bool) -> MarketData:
    """The rules of a market file, after other files have added to it."""
    names = whole.agents.texts, whole.objects.texts
    carried = named_rules(whole, *names) | named_places(whole, *names)
    if has_new_seats and "sittings" in carried:
        raise InputError("The market's sittings give its seats, so --capacities would lose its times.")
    data = with_sittings(with_places(data, carried.get("places")), sittings_of(carried.get("sittings", {})))
    data = data if data.both_ends_vote else with_scores(data, carried.get("scores"))
    return with_rules(with_named_priority(data, carried.get("priority")), carried.get("minimums"), carried.get("rules"))


def with_sheet_sittings(data: MarketData, sheet: Limits, objects: Known) -> MarketData:
    assert sheet.sittings is not None
    names, everyone = data.objects.at(objects.find(sheet.names).tolist()), len(data.agents)
    own = ([one._replace(seats=everyone) if one.seats == UNLIMITED else one for one in some] for some in sheet.sittings)
    return with_sittings(data, dict(zip(names, own, strict=True)))


def with_minimums(data: MarketData, sheet: Limits, objects: Known) -> MarketData:
    assert sheet.minimums is not None
    names = data.objects.at(objects.find(sheet.names).tolist())
    return with_rules(data, dict(zip(names, sheet.minimums, strict=True)))


def with_rule_rows(
    data: MarketData, content: Content, agents: Known, objects: Known, former_names: frozenset[str] = frozenset()
) -> tuple[MarketData, list[str]]:
    rows, notes = _table_rows(content, agents) if isinstance(content, Table) else (_json_rows(content), [])
    if former_names:
        left = [(where, without_leavers([row], former_names, data)) for where, row in rows]
        rows, notes = (
            [(where, row) for where, (kept, _) in left for row in kept],
            [*notes, *(n for _, (_, own) in left for n in own)],
        )
    named, faults = [], list[InputError]()
    for where, (kind, *names) in rows:
        try:
            row, more = _named(data, where, folded([kind])[0], names, agents, objects)
        except InputError as error:
            faults.append(error)
        else:
            named.append(row)
            notes += more
    if faults:
        raise first_of(faults, lambda fault: fault.in_full(), "row") if len(faults) > 1 else faults[0]
    data = with_rules(data, None, named, [where for where, _ in rows])
    return data, [f"Read {counted(len(named), 'rule')} from {content.name}.", *dict.fromkeys(notes)]


def without_leavers(
    rows: Sequence[Sequence[str]], former_names: frozenset[str], data: MarketData
) -> tuple[list[list[str]], list[str]]:
    """A rule about several agents goes on with those who are left. Also returns a note for each that changed."""
    gone = Known([name for name in former_names if max(data.agents.find(name), data.objects.find(name)) < 0])
    kept, notes = [], []
    for kind, *names in rows:
        rule = _KINDS.get(folded([kind])[0], Pin)
        stays = [at < rule.leading_cells or not gone.share([name]) for at, name in enumerate(names)]
        fewest = 1 if rule is Unplaced else 2 + bool(rule.leading_cells)
        goes_on = all(stays) or (sum(stays) >= fewest and (stays[0] or rule is not Friends))
        kept += [[kind, *compress(names, stays)]] * goes_on
        if not all(stays):
            fate = "goes on without" if goes_on else "no longer applies, for want of"
            notes.append(f"The rule {quoted(', '.join([kind, *names]))} {fate} {quoted(names[stays.index(False)])}.")
    return kept, notes


def with_more_rules(market: Market, rows: Sequence[Sequence[str]]) -> Market:
    """Rules that were typed, in any spelling."""
    data, typed = market.data, Json("Your rules", list(map(list, rows)))
    ruled = Market(with_rule_rows(data, typed, Known(data.agents.texts), Known(data.objects.texts))[0], market.notes)
    if isinstance(market.assigned, PreviousMatching):
        ruled.assigned = market.assigned.within(ruled.data)
    elif market.assigned is not None:
        ruled.assigned = Matching(ruled.data, market.assigned.partner, market.assigned.notes, market.assigned.sitting)
    return ruled


def _json_rows(content: Content) -> list[_Row]:
    rows: Any = content.value if isinstance(content, Json) else None
    if not isinstance(rows, list) or not all(isinstance(row, list) and row for row in rows):
        raise InputError(f'{content.name}: rules are a list of rows, such as ["pin", "Ada", "Bees"].')
    return [(f"{content.name}, rule {number}", list(map(cell_text, row))) for number, row in enumerate(rows, 1)]


def _table_rows(table: Table, agents: Known) -> tuple[list[_Row], list[str]]:
    """Rows above the first rule are a title or a header, unless they name an agent or look like a misspelt rule."""
    refuse_faults(table, cut(table, Reading()), (), tuple(range(table.width)))
    is_kind = np.isin(folded(table.words), list(_KINDS))[table.cells]
    kind_column = int(np.argmax(is_kind.sum(axis=0)))
    columns = [column for column in range(table.width) if column != kind_column]
    rows, notes, header = [], [], None  # type: list[_Row], list[str], list[str] | None
    for row in range(table.height):
        cells, where = table.row(row), table.where(row)
        first = next(filter(None, cells))
        is_rule = is_kind[row, kind_column] or agents.share(list(filter(None, cells))) > 0
        if first.startswith("#") or cells == header:
            continue
        if not rows and not is_rule and not _is_like_a_kind(cells[kind_column]):
            notes.append(f"{where}: {quoted(first)} was taken as a heading.")
            columns, header = [column for column in columns if not hints.says(cells[column], Hint.REMARK)], cells
            continue
        names = [cells[column] for column in columns if cells[column]]
        rows.append((where, [cells[kind_column], *names]))
    if not rows and not any(hints.is_just(heading, Hint.RULE) for heading in header or ()):
        raise InputError(f"{table.name}: there is no rule in it. A rule is a row such as: pin, Ada, Bees.")
    return rows, notes


def _named(
    data: MarketData, where: str, kind: str, names: list[str], agents: Known, objects: Known
) -> tuple[list[Hashable], list[str]]:
    """A row with the market's own spellings. One that cannot be a rule is left for `with_rules` to refuse."""
    is_pair = kind in _KINDS and issubclass(_KINDS[kind], PairRule)
    if kind not in _KINDS or data.model not in _KINDS[kind].models or (is_pair and len(names) != 2):
        return [kind, *names], []
    if is_pair and agents.find(names[:1])[0] < 0 <= min(agents.find(names[1:])[0], objects.find(names[:1])[0]):
        names = names[::-1]
    ends, names = names[: _KINDS[kind].leading_cells], names[_KINDS[kind].leading_cells :]
    people, places = (names[:1], names[1:]) if is_pair else (names, [])
    agent = agents.require(people, lambda _: where, "an agent in the market")
    place = objects.require(places, lambda _: where, "a possible partner in the market")
    row = [kind, *ends, *data.agents.at(agent.numbers.tolist()), *data.objects.at(place.numbers.tolist())]
    return row, [*agent.notes, *place.notes]


def _is_like_a_kind(word: str) -> bool:
    from difflib import get_close_matches

    return bool(get_close_matches(word.casefold(), _KINDS, 1, _MISSPELT))
