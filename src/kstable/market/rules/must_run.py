"""No object with a minimum is left empty, and with times no sitting."""

from typing import ClassVar

from kstable.market.constraints import WITH_SEATS
from kstable.market.data import MarketData
from kstable.market.errors import some
from kstable.market.matching import Matching
from kstable.market.rules.minimum import closed_sittings
from kstable.market.rules.rule import Wish


class MustRun(Wish):
    name: ClassVar[str] = "must_run"
    models: ClassVar[tuple[str, ...]] = WITH_SEATS

    def words(self, data: MarketData) -> str:
        return "everything with a minimum must run"

    def breach(self, matching: Matching) -> str | None:
        closed = list(map(matching.data.sitting_name, closed_sittings(matching)))
        return f"nobody has {some(closed)}" if closed else None
