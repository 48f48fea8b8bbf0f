"""Each voter holds something at least as good as at the start."""

from dataclasses import replace
from typing import Any

import numpy as np

from kstable.market.lists import UNPLACED
from kstable.market.rules.no_losers import NoLosers
from kstable.search.core.domain import Domain
from kstable.search.rules.rule import SearchRule


class KeepFromLosing(SearchRule[NoLosers]):
    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        held, pinned = self.rules[0].start.held, self.data.pinned
        if (self.data.stated.rank_of(pinned) > held)[pinned >= 0].any():
            return replace(domain, is_void=True)
        return domain.at_least(np.where(pinned >= 0, UNPLACED, held)[domain.voter])
