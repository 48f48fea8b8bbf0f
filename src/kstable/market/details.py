"""What the user's sheets say beside the market, such as names, e-mail addresses and titles."""

from typing import NamedTuple, Protocol

Columns = dict[str, list[str]]
"""By heading, a cell for each agent, object or group."""


class Responses(NamedTuple):
    """The table of preferences as it was given. `agent` has a number for each row, or -1."""

    heading: list[str]
    rows: list[list[str]]
    agent: list[int]


class Details(Protocol):
    def columns(self, side: str) -> Columns:
        """Of the "agents", the "objects" or the "groups"."""

    def captions(self, side: str) -> list[str]:
        """For each, the cells that tell a reader who or what it is."""

    def responses(self) -> Responses | None: ...
