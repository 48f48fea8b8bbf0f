"""No object with a minimum is left empty."""

from typing import ClassVar

from kstable.market.constraints import WITH_SEATS
from kstable.market.data import MarketData
from kstable.market.errors import some
from kstable.market.matching import Matching
from kstable.market.rules.minimum import closed_objects
from kstable.market.rules.rule import Offer, Wish


class MustRun(Wish):
    name: ClassVar[str] = "must_run"
    offer: ClassVar[Offer] = Offer("Leave no object with a minimum empty.", "Everything with a minimum takes place")
    models: ClassVar[tuple[str, ...]] = WITH_SEATS

    def words(self, data: MarketData) -> str:
        return "everything with a minimum must run"

    def breach(self, matching: Matching) -> str | None:
        closed = closed_objects(matching)
        return f"nobody has {some(matching.data.objects.at(closed))}" if closed else None
