"""Several places each: the certificates of the lower bound, and of the size of the largest matching."""

from dataclasses import dataclass
from typing import Any

from kstable.criteria.audit import Audit, audit_fields, named_cover
from kstable.graph import clock
from kstable.market.matching import Matching, named_pairs
from kstable.search import parameters
from kstable.search.bounds.places import PlaceBound


@dataclass
class PlaceCertifier:
    """`priced` is the search's own bound, if it used one. It is raised towards `goal` within `seconds`."""

    matching: Matching
    goal: int
    seconds: float
    priced: PlaceBound | None = None
    _bound: dict[str, Any] | None = None

    def bound(self) -> dict[str, Any]:
        if self._bound is None:
            priced, end = self.priced or PlaceBound(self.matching.data), clock.now() + self.seconds
            steps = (bound for _ in range(parameters.ASCENTS) for bound in priced.ascent())
            while priced.bound < self.goal and clock.now() < end and next(steps, None) is not None:
                pass
            self._bound, self.priced = priced.certificate() | {"value": min(priced.bound, self.goal)}, None
        return self._bound

    def size(self, could_place: int) -> dict[str, Any]:
        """Every empty place improves by any object, so this is the audit of the pins alone."""
        data = self.matching.data
        largest = Audit(**audit_fields(Matching(data, data.pinned), None))
        certificate: dict[str, Any] = {"cover": named_cover(data, largest.improvement, as_text=True)}
        if self.matching.size < could_place:
            certificate["matching"] = named_pairs(largest.deviation)
        return certificate
