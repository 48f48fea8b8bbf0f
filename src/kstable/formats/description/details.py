"""What the user's sheets say beside the market, such as names, titles and rooms."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from kstable.market.arguments import Column

Columns = dict[str, list[str]]
"""By heading, a cell for each agent, object, sitting or group."""


class Responses(NamedTuple):
    """The table of preferences as it was given. `agent` has a number for each row, or -1."""

    heading: list[str]
    rows: list[list[str]]
    agent: list[int]


class Details(Protocol):
    has_responses: bool

    def columns(self, side: str) -> Columns:
        """Those that anyone may see: of the "agents" their names, and all of the "objects", "sittings" or "groups"."""

    def private_headings(self) -> list[str]:
        """Of the other columns about the agents."""

    def shown(self, columns: Sequence[Column]) -> Columns:
        """These columns about the agents, which are private unless they are asked for."""

    def captions(self, side: str) -> list[str]:
        """For each, the cells that tell a reader who or what it is."""

    def responses(self) -> Responses: ...
