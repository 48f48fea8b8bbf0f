"""A pinned agent and its seat are not in `data.csr`, so the search neither moves nor places it."""

from dataclasses import replace
from typing import Any, ClassVar

from kstable.market.rules.pin import Pin
from kstable.search.core.domain import Domain
from kstable.search.rules.rule import SearchRule


class KeepPins(SearchRule[Pin]):
    binds: ClassVar[bool] = False

    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        is_free = self.data.pinned[domain.voter] < 0
        domain = domain.barring(~domain.lists.spread(is_free))
        return replace(domain, must_place=domain.must_place & is_free, may_stray=domain.may_stray & is_free)
