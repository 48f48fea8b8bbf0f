"""One side's lists as a file gives them, before the names of all files are joined."""

from collections.abc import Callable
from dataclasses import dataclass, field

from kstable.formats.cells.spelling import Known
from kstable.graph.arrays import Array
from kstable.market.lists import Lists


@dataclass(frozen=True)
class Pairs:
    """A matching by name. `agent` and `partner` number into the names; a partner of -1 is a blank."""

    agents: list[str]
    partners: list[str]
    agent: Array
    partner: Array
    where: Callable[[int], str]


@dataclass(frozen=True)
class Rankings:
    """`declared` says that the file defines its items, as a grid's header does, rather than only mentions them."""

    source: str
    layout: str
    owners: list[str]
    items: list[str]
    lists: Lists
    where_owner: Callable[[int], str]
    where_item: Callable[[int], str]
    declared: bool = False
    anonymous: bool = False  # The file only numbers its owners.
    corner: str = ""
    assigned: Pairs | None = None


@dataclass(frozen=True)
class Hints:
    """What the user and the other files say about a file of lists."""

    notes: list[str] = field(default_factory=list)
    layout: str | None = None
    transpose: bool = False
    unacceptable: tuple[str, ...] = ()
    id: str | int | None = None
    assigned: str | int | None = None
    ignore: tuple[str | int, ...] = ()
    header_row: int | None = None
    roommates: bool = False
    owners: Known | None = None
    items: Known | None = None
    market: Rankings | None = None  # Set when this is the other side's file.
