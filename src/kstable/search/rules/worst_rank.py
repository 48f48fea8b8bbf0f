"""No entry beyond the limit may be held, and no seat off the list."""

from dataclasses import replace
from typing import Any

import numpy as np

from kstable.market.lists import UNPLACED
from kstable.market.rules.worst_rank import WorstRank
from kstable.search.core.domain import Domain
from kstable.search.rules.rule import SearchRule


class KeepWorstRank(SearchRule[WorstRank]):
    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        domain = domain.barring(domain.lists.rank >= (self.rules[0].limit or UNPLACED))
        return replace(domain, may_stray=np.zeros_like(domain.may_stray))
