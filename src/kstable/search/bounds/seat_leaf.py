"""One voting side: from the multipliers of the relaxation to those that `checker/seat_bound.py` takes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.csr import SeatMarket
from kstable.search import parameters
from kstable.search.bounds.halpern import packed, unpacked
from kstable.search.core.programme import values_of
from kstable.search.models.seats import LEAST, MOST, SeatProgramme
from kstable.search.presolve.faces import Face
from kstable.search.problem import Multipliers, Problem

_ONE = parameters.MULTIPLIER_SCALE


class Layout:
    """Which multiplier belongs where. Agent `a` has the alphas of the merged list `leader[a]`."""

    def __init__(
        self, problem: Problem[SeatMarket], posed: SeatProgramme, coverable: Array, faces: Sequence[Face]
    ) -> None:
        assert posed.rows is not None
        self._domain, self._coverable, self._faces = problem.domain, coverable, faces
        self._merged, self._leader = posed.holdings.domain.lists, posed.holdings.leader
        self._rows = posed.rows._asdict() | posed.holdings.priced_rows
        limits = {rule.rules[0].name: rule.as_limit(problem.domain) for rule in problem.rules}
        # Towards each wish's limit, no agent can save more than so much.
        self._dearest = {name: limit.costs.span for name, limit in limits.items() if limit is not None}

    def leaf(self, multipliers: Array) -> "SeatLeaf | None":
        values = values_of(np.concatenate(list(self._rows.values())), multipliers)
        if self._dearest:
            epsilon, delta, by_wish = self._prices(self._named(values))
            if max(epsilon.max(), delta.max(), *by_wish.values()) > parameters.LARGEST_MULTIPLIER:
                return None
        return SeatLeaf(self, packed(values))

    def _named(self, values: Array) -> dict[str, Array]:
        return dict(zip(self._rows, np.split(values, np.cumsum([*map(len, self._rows.values())])), strict=False))

    def multipliers(self, values: Array) -> Multipliers:
        named, lists, coverable = self._named(values), self._domain.lists, self._coverable
        key = self._merged.owners().astype(np.int64) << 32 | self._merged.item
        order = np.argsort(key)
        own = order[np.searchsorted(key[order], lists.spread(self._leader).astype(np.int64) << 32 | lists.item)]
        alpha, beta, gamma = named["alpha"][own], named["beta"], named["gamma"]
        # Presolve never covers some objects. With these multipliers, a checker finds that covering them gains nothing.
        if not self._dearest:
            gamma = np.where(coverable, gamma, np.minimum(gamma, _ONE))
            alpha = np.where(coverable[lists.item], alpha, gamma[lists.item])
            return Multipliers({"alpha": alpha}, {"beta": beta, "gamma": gamma}, {"delta": named["delta"]})
        alpha = np.where(coverable[lists.item], alpha, _ONE * self._domain.enviable)
        epsilon, delta, by_wish = self._prices(named)
        by_object = {"beta": np.where(coverable, beta, gamma), "gamma": gamma, "epsilon": epsilon}
        return Multipliers({"alpha": alpha}, by_object, {"delta": delta}, by_wish=by_wish)

    def _prices(self, named: dict[str, Array]) -> tuple[Array, Array, dict[str, int]]:
        """Of holding an object, of a group's seat, and of each wish.

        A checker knows of no face. So each face's own prices are added, times a weight at which nothing that it barred
        is worth taking. That adds nothing to the bound, since the face's limit is met exactly.
        """
        epsilon, delta = named[MOST] - named[LEAST], named["delta"]
        by_wish = {name: int(named[name].sum()) for name in self._dearest}
        for face in reversed(self._faces):
            spread = sum(by_wish[name] * dearest for name, dearest in self._dearest.items())
            weight = _ONE + spread + 2 * int(np.abs(epsilon).max() + np.abs(delta).max())
            epsilon, delta = epsilon + weight * face.object_price, delta + weight * face.group_price
            by_wish[face.name] += weight
        return epsilon, delta, by_wish


@dataclass(frozen=True)
class SeatLeaf:
    layout: Layout
    content: bytes

    @property
    def bytes(self) -> int:
        return len(self.content)

    def unpacked(self) -> Multipliers:
        return self.layout.multipliers(unpacked(self.content))
