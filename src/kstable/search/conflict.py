"""When nothing keeps the rules: a small set of them that cannot hold together."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kstable.graph import clock
from kstable.graph.arrays import totals
from kstable.graph.flow import UNLIMITED
from kstable.market.constraints import Rule
from kstable.market.data import MarketData
from kstable.market.errors import Infeasible, counted, some
from kstable.market.matching import Matching
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.pin import Pin
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.rule import Wish
from kstable.search import parameters
from kstable.search.core.portfolio import TimeBudget
from kstable.search.feasibility import first_matching
from kstable.search.shortfalls import shortfalls

_NAMED = 8


@dataclass(frozen=True)
class _Limits(Rule):
    """The limits of these groups. They are part of the seats, but a conflict must name them like any rule."""

    groups: tuple[int, ...]

    def words(self, data: MarketData) -> str:
        groups, seats = list(self.groups), data.seats
        limit, within = int(seats.limit[groups].sum()), int(seats.capacity[np.isin(seats.group, groups)].sum())
        if len(groups) == 1:
            return f"the group {some(data.groups.at(groups))} has a limit of {limit:,}, with {counted(within, 'seat')}"
        left = f", which leaves {seats.total:,} seats in all" * bool(
            limit != seats.total == seats.capacity.sum() - within + limit
        )
        return f"the limits of the groups {some(data.groups.at(groups))} add up to {limit:,}{left}"

    def breach(self, matching: Matching) -> None:
        return None


def _market_with(data: MarketData, rules: list[Rule]) -> MarketData:
    limit = np.full_like(data.seats.limit, UNLIMITED)
    kept = [group for rule in rules if isinstance(rule, _Limits) for group in rule.groups]
    limit[kept] = data.seats.limit[kept]
    limit[:-1] = np.minimum(limit, totals(data.seats.group, data.seats.capacity, len(limit)))[:-1]
    own = tuple(rule for rule in rules if not isinstance(rule, Wish | _Limits))
    return replace(data, rules=own, seats=data.seats._replace(limit=limit))


def _has_no_matching(data: MarketData, wishes: tuple[Wish, ...], seed: int, time_budget: TimeBudget) -> bool:
    step = first_matching(data, wishes, seed, (), time_budget)
    if step.interrupted:
        raise KeyboardInterrupt
    return step.partner is None and step.is_settled


def explained(
    data: MarketData,
    wishes: tuple[Wish, ...],
    seed: int,
    time_budget: TimeBudget,
    is_impossible: Callable[..., bool] = _has_no_matching,
) -> Infeasible:
    """Rules are dropped, in ever smaller runs, as long as it stays proven that nothing keeps the rest."""
    time_budget = time_budget._replace(deadline=max(time_budget.deadline, clock.now() + parameters.CONFLICT_SECONDS))
    rules: list[Rule] = [rule for rule in (*data.rules, *wishes) if not (isinstance(rule, MaxSize) or rule.is_aim)]
    seats = totals(data.seats.group, data.seats.capacity, len(data.seats.limit))
    rules += [_Limits((group,)) for group in np.flatnonzero(data.seats.limit[:-1] < seats[:-1]).tolist()]
    run, before = len(rules), 0
    while run > 1 or len(rules) != before:  # Dropping one rule can make another needless, so it ends on a clean pass.
        run, place, before = max(run // 2, 1), 0, len(rules)
        while place < len(rules) and time_budget.seconds:
            rest = rules[:place] + rules[place + run :]
            if is_impossible(
                _market_with(data, rest),
                tuple(rule for rule in rest if isinstance(rule, Wish)),
                seed,
                time_budget.share(parameters.CONFLICT_CHECK_SHARE),
            ):
                rules = rest
            else:
                place += run
    if tight := tuple(group for rule in rules if isinstance(rule, _Limits) for group in rule.groups):
        # Any few of them may be too tight together. The user should hear of all that are.
        every = tuple(np.flatnonzero(data.seats.limit[:-1] < seats[:-1]).tolist())
        is_for_seats = PlaceAll() in rules and data.seats.total < data.voters
        rules = [*(rule for rule in rules if not isinstance(rule, _Limits)), _Limits(every if is_for_seats else tight)]
    rules.sort(key=lambda rule: isinstance(rule, Pin))
    clauses = [rule.words_with_seats(data) if isinstance(rule, Pin) else rule.words(data) for rule in rules]
    said = ["No matching keeps the rules.", _in_words(clauses), *shortfalls(data, wishes)]
    return Infeasible(" ".join(said), tuple(clauses))


def _in_words(clauses: list[str]) -> str:
    if len(clauses) == 1:
        return f"These lists and seats do not allow this: {clauses[0]}."
    if len(clauses) > _NAMED:
        clauses = [*clauses[: _NAMED - 2], clauses[-1], counted(len(clauses) - _NAMED + 1, "more rule")]
    listed = ", ".join([*clauses[:-1], f"and {clauses[-1]}"])
    return f"With these lists and seats, the following cannot hold together: {listed}."
