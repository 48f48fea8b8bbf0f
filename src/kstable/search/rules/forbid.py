"""A banned pair is not in `data.csr`. It is left to bar it among the seats off an agent's list."""

from typing import Any, ClassVar

from kstable.market.constraints import Barring
from kstable.search.core.domain import Domain
from kstable.search.rules.rule import SearchRule


class KeepBans(SearchRule[Barring]):
    binds: ClassVar[bool] = False

    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        if domain.acceptable.all():
            return domain
        return domain.barring(~self.data.is_open(domain.lists.spread(domain.voter), domain.lists.item))
