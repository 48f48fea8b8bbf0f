"""What one run is given, and the market that its files join into."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from kstable.formats.cells.spelling import Known
from kstable.formats.description.reading import Reading
from kstable.formats.documents.readings import Instructions
from kstable.formats.layouts.rankings import Pairs
from kstable.market.data import MarketData


@dataclass(frozen=True)
class Request:
    """`sources` holds what was given for each file. `flags` is what the flags alone say of the preferences."""

    sources: Mapping[str, Any]
    instructions: Instructions
    flags: Reading[str] = field(default_factory=Reading)
    minimums: Any = None
    assume: bool = False
    outdated: bool = False
    former_names: frozenset[str] = frozenset()

    def setting(self, name: str) -> Any:
        return None if name in self.sources else getattr(self.instructions.terms, name)


@dataclass(frozen=True)
class Joined:
    data: MarketData
    how: str
    notes: list[str]
    agents: Known | None
    objects: Known | None
    pairs: Pairs | None = None
    kind: str = ""  # Of a file that holds a whole market.

    @cached_property
    def known(self) -> tuple[Known, Known]:
        """The agents and the objects, by every name that another file may have for them."""
        return self.agents or Known(self.data.agents.texts), self.objects or Known(self.data.objects.texts)
