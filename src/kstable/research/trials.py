"""One instance of a sweep, and its rows."""

import hashlib
import json
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from kstable.criteria.assess import mean_rank, rank_profile
from kstable.criteria.audit import Audit, audit
from kstable.market.market import Market
from kstable.market.matching import Matching
from kstable.market.rules.max_size import MaxSize
from kstable.mechanisms.outcome import NoMatching
from kstable.mechanisms.table import mechanisms_for, run_mechanism
from kstable.research.generate import generate
from kstable.research.hardest import hardest_roommates
from kstable.search.solution import Settings
from kstable.search.solve import search
from kstable.version import __version__

Row: TypeAlias = dict[str, Any]
SEARCHES = ("solve", "solve-max-size", "solve-majority", "guarantee")
HARDEST = "hardest"
MEASURES = (
    "voters",
    "placed",
    "improvers",
    "improver_share",
    "placed_share",
    "mean_rank",
    "majority_stable",
    "lower_bound",
    "optimal",
    "exists",
)
_MAKERS: dict[str, Callable[..., Market]] = {HARDEST: hardest_roommates}


class Trial(NamedTuple):
    """`parameters` are those of `generate`. A `market` of the user's is run as it is, under a new lottery each time."""

    parameters: dict[str, Any]
    instance: int
    sweep_seed: int
    mechanisms: tuple[str, ...]
    effort: float
    market: Market | None = None

    @property
    def seed(self) -> int:
        numbers = {name: float(value) if isinstance(value, int) else value for name, value in self.parameters.items()}
        return int(_digest(numbers, self.instance, self.sweep_seed)[:12], 16)

    @property
    def key(self) -> str:
        """Equal keys mean equal rows."""
        files = (
            None
            if self.market is None
            else [origin.sha256 for origin in self.market.data.origins] + list(self.market.notes)
        )
        return _digest(self.seed, self.mechanisms, float(self.effort), files, __version__)[:24]


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def make_market(trial: Trial) -> Market:
    return trial.market or _MAKERS.get(trial.parameters.get("culture", ""), generate)(
        **trial.parameters, seed=trial.seed
    )


def run_trial(trial: Trial) -> tuple[str, list[Row]]:
    market = make_market(trial)
    start = {**trial.parameters, "instance": trial.instance, "seed": trial.seed}
    return trial.key, [
        {**start, "mechanism": name, **dict.fromkeys(MEASURES), **_outcome(market, name, trial)}
        for name in trial.mechanisms
    ]


def _outcome(market: Market, name: str, trial: Trial) -> Row:
    data = market.data
    if name in SEARCHES:
        # A limit on work, not on time, gives the same rows on every machine.
        k = data.voters // 2 + 1 if name == "solve-majority" else None
        method = "guarantee" if name == "guarantee" else "auto"
        wishes = (MaxSize(),) if name == "solve-max-size" else ()
        best = search(data, Settings(k, wishes, method, seed=trial.seed, effort=trial.effort))
        if best.interrupted:
            raise KeyboardInterrupt
        return _measures(best) | {
            "lower_bound": best.lower_bound,
            "optimal": best.optimal,
            "exists": best.answer or "yes",
        }
    mechanism = next(known for known in mechanisms_for(data.model) if known.name == name)
    try:
        return _measures(audit(market, Matching(data, run_mechanism(mechanism, data, trial.seed)))) | {"exists": "yes"}
    except NoMatching as outcome:
        return {"voters": data.voters, "exists": "no" if outcome.proven else "unknown"}


def _measures(result: Audit) -> Row:
    return {
        **{key: getattr(result, key) for key in ("voters", "placed", "improvers", "majority_stable")},
        "improver_share": result.improvers / result.voters,
        "placed_share": result.placed / result.voters,
        "mean_rank": mean_rank(rank_profile(result.matching)),
    }
