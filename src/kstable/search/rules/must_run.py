"""Each object with a minimum holds at least that many, pinned agents included."""

from dataclasses import replace
from typing import Any

import numpy as np

from kstable.market.rules.minimum import Minimum, minimum_sizes
from kstable.market.rules.must_run import MustRun
from kstable.search.core.domain import Domain
from kstable.search.rules.rule import SearchRule


class KeepRunning(SearchRule[MustRun]):
    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        minimum = minimum_sizes(self.data, [rule for rule in self.beside if isinstance(rule, Minimum)])
        return replace(domain, least=np.maximum(domain.least, minimum - self.data.pinned_load))
