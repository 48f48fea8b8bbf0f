"""One instance of a sweep, and its rows."""

import hashlib
import inspect
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from kstable.api.audit import audit
from kstable.criteria.audit import Audit, audit_fields
from kstable.market.arguments import Readable
from kstable.market.errors import Infeasible, Undecided
from kstable.market.market import Market
from kstable.market.matching import Matching
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import mean_rank, rank_profile
from kstable.mechanisms.outcome import NoMatching
from kstable.mechanisms.table import mechanisms_for
from kstable.research.generate import generate
from kstable.research.manipulate import Method, count_gainers
from kstable.search.solution import Settings
from kstable.search.solve import search
from kstable.version import __version__

Row: TypeAlias = dict[str, Any]
OwnMechanism: TypeAlias = Callable[[Market, int], Readable | None] | Callable[[Market], Readable | None]
SEARCHES = ("solve", "solve-max-size", "solve-majority", "guarantee")
GAINER_SHARE = "gainer_share"  # It takes many runs for each voter, so rows hold it only where it is asked for.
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


class Trial(NamedTuple):
    """`parameters` are those of `generate`. A `market` of the user's is run as it is, under a new lottery each time."""

    parameters: dict[str, Any]
    instance: int
    sweep_seed: int
    mechanisms: tuple[str, ...]
    effort: float
    market: Market | None = None
    market_key: str = ""
    counts_gainers: bool = False
    own: Mapping[str, OwnMechanism] = {}

    @property
    def seed(self) -> int:
        numbers = {name: float(value) if isinstance(value, int) else value for name, value in self.parameters.items()}
        return int(_digest(numbers, self.instance, self.sweep_seed)[:12], 16)

    @property
    def key(self) -> str:
        """Equal keys mean equal rows."""
        parts = self.seed, self.mechanisms, float(self.effort), self.market_key, self.counts_gainers
        return _digest(*parts, __version__)[:24]


def portable(market: Market) -> tuple[Market, str]:
    """Without its files' paths, which a worker on another system could not load; and a key of all that it states."""
    data = replace(market.data, origins=(), details=None)
    return Market(data), hashlib.sha256(repr(market.to_dict()).encode(errors="backslashreplace")).hexdigest()


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def run_trial(trial: Trial) -> tuple[str, list[Row]]:
    market = trial.market or generate(**trial.parameters, seed=trial.seed)
    start = {**trial.parameters, "instance": trial.instance, "seed": trial.seed}
    return trial.key, [
        {**start, "mechanism": name, **dict.fromkeys(MEASURES), **_outcome(market, name, trial)}
        for name in trial.mechanisms
    ]


def _takes_a_seed(mechanism: Callable[..., object]) -> bool:
    try:
        inspect.signature(mechanism).bind("market", "seed")
    except TypeError:
        return False
    return True


def _own_outcome(market: Market, mechanism: Callable[..., Readable | None], seed: int) -> Row:
    found = mechanism(market, seed) if _takes_a_seed(mechanism) else mechanism(market)
    if found is None:
        return {"voters": market.voters, "exists": "no"}
    return _measures(audit(market, found)) | {"exists": "yes"}


def _outcome(market: Market, name: str, trial: Trial) -> Row:
    if name in trial.own:
        return _own_outcome(market, trial.own[name], trial.seed)
    data = market.data
    if name not in (*SEARCHES, *(known.name for known in mechanisms_for(data.model))):  # It ignores the priorities.
        data = replace(data, model="house", preferences=data.acceptable.lists, other_side=None, groups_rank=False)
    # A limit on work, not on time, gives the same rows on every machine.
    settings = Settings(
        k=data.voters // 2 + 1 if name == "solve-majority" else None,
        wishes=(MaxSize(),) if name == "solve-max-size" else (),
        method="auto" if name.startswith("solve") else name,
        seed=trial.seed,
        effort=trial.effort,
    )
    try:
        if name in SEARCHES:
            result: Audit = (best := search(data, settings))
            if best.interrupted:
                raise KeyboardInterrupt
            row = {"lower_bound": best.lower_bound, "optimal": best.optimal, "exists": best.answer or "yes"}
        else:
            result, row = Audit(**audit_fields(Matching(data, Method(settings).run(data)), None)), {"exists": "yes"}
    except (NoMatching, Infeasible, Undecided) as outcome:
        is_proven = outcome.proven if isinstance(outcome, NoMatching) else isinstance(outcome, Infeasible)
        return {"voters": data.voters, "exists": "no" if is_proven else "unknown"}
    if trial.counts_gainers:
        row[GAINER_SHARE] = count_gainers(result.matching, Method(settings)) / data.voters
    return _measures(result) | row


def _measures(result: Audit) -> Row:
    return {
        **{key: getattr(result, key) for key in ("voters", "placed", "improvers", "majority_stable")},
        "improver_share": result.improvers / result.voters,
        "placed_share": result.placed / result.voters,
        "mean_rank": mean_rank(rank_profile(result.matching)),
    }
