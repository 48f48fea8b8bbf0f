"""Markets and matchings as rows of cells, and the way back from a workbook of such sheets."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING, Any

from kstable.formats.cells.table import Table
from kstable.formats.description.details import Columns
from kstable.formats.documents.handouts import handouts
from kstable.formats.documents.json_files import require_format
from kstable.market.data import MarketData
from kstable.market.lists import Lists
from kstable.market.matching import Matching
from kstable.market.rows import Rows, matching_rows, pair_rows
from kstable.market.rules.balance import Balance
from kstable.market.rules.conditions import Condition, Eligible, Requires
from kstable.market.rules.forbid import Forbid
from kstable.market.rules.minimum import Minimum, sitting_minimums
from kstable.market.rules.quota import OPEN_END
from kstable.market.rules.refusals import Refusals
from kstable.market.rules.rule import RowRule
from kstable.market.timetable import BETWEEN_TIMES
from kstable.version import stamp

if TYPE_CHECKING:
    from kstable.formats.containers.workbook import Workbook

ABOUT = "kstable"
_WIDEST = 1000


def market_sheets(data: MarketData) -> dict[str, Rows]:
    agents, objects, groups = data.agents.texts, data.objects.texts, data.groups.texts
    sheets = {"preferences": list_rows(data.preferences, agents, objects, "agent", "object")}
    if data.scores is not None:
        lists = data.preferences
        sheets["preferences"] = _long_rows(lists, agents, objects, data.scores.of(lists.owners(), lists.item))
        sheets["preferences"].insert(0, ("agent", "object", "score"))
    about: Rows = [*stamp("kstable-market").items(), ("model", data.model)]
    if data.other_side is not None:
        speakers, lists = data.rankers()
        rankers = list(map([*objects, *groups].__getitem__, speakers))
        sheets["other side"] = list_rows(lists, rankers, agents, "object", "agent")
        about += [("ranked_by", "groups" if data.groups_rank else "objects")] * bool(groups)
    if not data.both_ends_vote and objects:
        named = [*groups, ""]
        rows = zip(
            objects, data.seats.capacity.tolist(), map(named.__getitem__, data.seats.group.tolist()), strict=True
        )
        sheets["capacities"] = [row[: 3 if groups else 2] for row in (("object", "capacity", "group"), *rows)]
    people: dict[str, list[Any]] = {}
    for number, rule in enumerate((rule for rule in data.rules if isinstance(rule, Condition)), 1):
        title = f"{rule.name} {number}"
        people[title], column = (
            [BETWEEN_TIMES.join(sorted(own)) for own in side] for side in (rule.of_agents, rule.of_objects)
        )
        sheets["capacities"] = [(*row, cell) for row, cell in zip(sheets["capacities"], [title, *column], strict=True)]
    for number, balance in enumerate(data.rules_of(Balance), 1):
        people[f"{Balance.name} {number}:{balance.distance}"] = ["" if own is None else own for own in balance.values]
    if data.times is not None:
        heading, *rows_of_objects = sheets["capacities"]
        own = zip(rows_of_objects, data.times.sittings, strict=True)
        timed = ((row[0], seats, *row[2:], BETWEEN_TIMES.join(times)) for row, some in own for seats, times in some)
        sheets["capacities"] = [(*heading, "times"), *timed]
    if minimums := data.rules_of(Minimum):
        column = ["minimum", *sitting_minimums(data, minimums).tolist()]
        sheets["capacities"] = [(*row, least) for row, least in zip(sheets["capacities"], column, strict=True)]
    people |= {} if data.places is None else {"places": data.places.tolist()}
    people |= {} if data.turns is None else {"turn": (data.turns + 1).tolist()}
    if people:
        sheets["roster"] = [("agent", *people), *zip(agents, *people.values(), strict=True)]
    refused = (pair for rule in data.rules_of(Refusals) for pair in rule.named_pairs(agents, objects))
    if len(rules := [*rule_rows(data), *((Forbid.name, *pair) for pair in refused)]) > 1:
        sheets["rules"] = rules
    if groups:
        sheets["groups"] = [("group", "limit"), *zip(groups, data.seats.limit.tolist(), strict=False)]
    return sheets | {ABOUT: about}


def rule_rows(data: MarketData) -> Rows:
    rows = (rule.row(data.agents.texts, data.objects.texts) for rule in data.rules_of(RowRule) if not rule.takes_values)
    return [("rule", "names"), *([OPEN_END if cell is None else cell for cell in row] for row in rows)]


def list_rows(lists: Lists, owners: list[str], items: list[str], owner_title: str, item_title: str) -> Rows:
    """Choices across columns, or long rows where there are ties or very long lists."""
    width, start = int(lists.lengths.max(initial=1)), lists.start.tolist()
    names = list(map(items.__getitem__, lists.item.tolist()))
    if not lists.has_ties() and width <= _WIDEST:
        heading, blanks = (
            [owner_title, *(f"choice {place + 1}" for place in range(max(width, 2)))],
            [""] * max(width, 2),
        )
        return [
            heading,
            *(
                [owner, *names[low:high], *blanks[high - low :]]
                for owner, low, high in zip(owners, start, start[1:], strict=False)
            ),
        ]
    return [(owner_title, item_title, "rank"), *_long_rows(lists, owners, items, (lists.rank + 1).tolist())]


def _long_rows(lists: Lists, owners: list[str], items: list[str], values: Sequence[float]) -> Rows:
    rows: Rows = []
    start, names = lists.start.tolist(), list(map(items.__getitem__, lists.item.tolist()))
    for owner, low, high in zip(owners, start, start[1:], strict=False):
        rows += [(owner, names[entry], values[entry]) for entry in range(low, high)] or [(owner, "", "")]
    return rows


def matching_sheets(matching: Matching, shown: Columns, start: Matching | None) -> dict[str, Rows]:
    """The first reads back as the matching. The others are for handing out."""
    return {"matching": matching_rows(matching)} | handouts(matching, shown, start)


def _row_for_each(matching: Matching) -> Rows:
    """An agent's several objects stand in one cell, and so do their ranks."""
    if not matching.data.has_several_places:
        return [row[:3] for row in matching_rows(matching)[1:]]
    agents = (list(rows) for _, rows in groupby(pair_rows(matching)[1:], lambda row: row[0]))
    return [(rows[0][0], *("; ".join(str(row[cell]) for row in rows) for cell in (1, 2))) for rows in agents]


def side_by_side(matchings: Sequence[tuple[str, Matching]]) -> Rows:
    """A row for each agent, and for each matching its partner and rank."""
    columns: list[Sequence[Any]] = []
    for _, matching in matchings:
        columns += list(zip(*_row_for_each(matching), strict=True))[bool(columns) :]
    heading = ["agent", *(title for name, _ in matchings for title in (name, f"{name}: rank"))]
    return [heading, *zip(*columns, strict=True)]


def own_workbook(book: "Workbook") -> tuple[dict[str, Table], dict[str, Any]] | None:
    """For a workbook that `write` made: its sheets by their part in the market, and their reading."""
    if ABOUT not in book or "preferences" not in book:
        return None
    table = book.table(ABOUT)
    about: dict[str, Any] = {table.cell(row, 0): table.cell(row, table.width - 1) for row in range(table.height)}
    version = about.get("version", "1")
    require_format(
        about | {"version": int(version) if version.isdecimal() and len(version) < 9 else version},
        "kstable-market",
        book.name,
    )
    sheets = {
        name.replace(" ", "_"): replace(book.table(name), header_row=1)
        for name in ("preferences", "other side", "capacities", "groups", "rules", "roster")
        if name in book
    }
    reading = {"model": about.get("model"), "ranked_by": about.get("ranked_by"), "unranked": "refused"}
    if "capacities" in sheets:
        more = {"group", "minimum", "times"}.intersection(sheets["capacities"].row(0))
        reading["capacities"] = {"id": "object", "seats": "capacity"} | {part: part for part in more}
    if "roster" in sheets:
        titles = sheets["roster"].row(0)
        reading |= {"roster": {"id": "agent"}, "places": "places" if "places" in titles else None}
        reading["priority"] = "turn:low" if "turn" in titles else None
        balanced = (title for title in titles if title.startswith(Balance.name))
        reading["balance"] = [f"{title}:{title.partition(':')[2]}" for title in balanced] or None
        for kind in (Eligible.name, Requires.name):
            reading[kind] = [f"{title}={title}" for title in titles if title.startswith(kind)] or None
    lists = {"skip": "none", "unacceptable": "none"}
    return sheets, reading | {file: lists for file in ("preferences", "other_side") if file in sheets}
