"""What a reading makes of the sample: as a key that tells markets apart, and as one row in the user's words."""

from collections.abc import Hashable, Sequence
from itertools import groupby

from kstable.formats.cells.table import Table
from kstable.formats.detect.clues import Context
from kstable.formats.layouts.rankings import Limits, Pairs, Rankings, Roster
from kstable.graph.flow import UNLIMITED
from kstable.market.errors import counted
from kstable.market.questions import Cell

_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_OBJECTS = 3, 8, 5
_COMPARED_ROWS = 60
_LONGEST_NAME = 40


def market_key(part: object, context: Context) -> Hashable:
    """What the rows are called makes no difference: a code serves as well as a title, and an e-mail as a name."""
    if isinstance(part, Rankings):
        lists, items = part.lists, list(part.items)
        ranked = zip(
            lists.owners().tolist(), lists.rank.tolist(), map(items.__getitem__, lists.item.tolist()), strict=True
        )
        return lists.size, frozenset(ranked)
    if isinstance(part, Limits):
        return tuple(part.seats.tolist())
    if isinstance(part, Pairs):
        known = zip(context.items.find(part.partners).tolist(), part.partners, strict=True)
        partners = [*(number if number >= 0 else name for number, name in known), None]
        return tuple(partners[partner] for partner in part.partner.tolist())
    return len(part.names) if isinstance(part, Roster) else None


def examples(readings: Sequence[tuple[object, list[str] | None]]) -> list[str]:
    """For each reading the same row, where they all have it: the first on which they differ most."""
    lines = [_lines(*reading) for reading in readings]

    def variety(row: int) -> int:
        return len({own[row][1] if row < len(own) else None for own in lines})

    rows = range(max(map(len, lines)))
    row = max(rows, key=variety, default=0)
    return [": ".join(filter(None, own[min(row, len(own) - 1)])) if own else "" for own in lines]


def _lines(part: object, row_names: list[str] | None) -> list[tuple[str, str]]:
    if isinstance(part, Rankings):
        owners = (row_names or part.owners)[:_COMPARED_ROWS]
        return [(_short(name), _list_in_words(part, owner)) for owner, name in enumerate(owners)]
    if isinstance(part, Limits):
        seats = ["unlimited" if count == UNLIMITED else counted(count, "seat") for count in part.seats.tolist()]
        return list(zip(map(_short, part.names), seats, strict=True))
    if isinstance(part, Pairs):
        pairs = zip(part.agent.tolist(), part.partner.tolist(), strict=True)
        return [
            (_short(part.agents[one]), _short(part.partners[other]) if other >= 0 else "no place")
            for one, other in pairs
        ]
    return [(_short(name), "takes part") for name in part.names] if isinstance(part, Roster) else []


def _list_in_words(part: Rankings, owner: int) -> str:
    low, high = part.lists.start[owner : owner + 2].tolist()
    shown = range(low, min(high, low + _SHOWN_OBJECTS))
    tiers = [
        " or ".join(_short(part.items[part.lists.item[entry]]) for entry in tier)
        for _, tier in groupby(shown, part.lists.rank.__getitem__)
    ]
    return (", then ".join(tiers) or "nothing") + (f", and {high - shown.stop:,} more" if high > shown.stop else "")


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def cells_of(rows: Table, heading: Sequence[str], columns: Sequence[int]) -> tuple[Cell, ...]:
    """A few cells of the first rows, to show beside a question."""
    shown = columns if len(columns) <= _SHOWN_COLUMNS else [*columns[: _SHOWN_COLUMNS - 2], *columns[-2:]]
    return tuple(
        Cell(rows.row_name(row), rows.column_name(column), heading[column], rows.cell(row, column))
        for row in range(min(rows.height, _SHOWN_ROWS))
        for column in shown
    )
