"""When nothing keeps the rules: a small set of them that cannot hold together."""

import time
from collections.abc import Callable
from dataclasses import replace

from kstable.market.data import MarketData
from kstable.market.errors import Infeasible, counted
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.pin import Pin
from kstable.market.rules.rule import Rule, Wish
from kstable.search import parameters
from kstable.search.basis.portfolio import Allowance
from kstable.search.first_step import first_matching

_NAMED = 8


def _has_no_matching(data: MarketData, wishes: tuple[Wish, ...], seed: int, allowance: Allowance) -> bool:
    step = first_matching(data, wishes, seed, (), allowance)
    if step.interrupted:
        raise KeyboardInterrupt
    return step.partner is None and step.is_settled


def explained(
    data: MarketData,
    wishes: tuple[Wish, ...],
    seed: int,
    allowance: Allowance,
    is_impossible: Callable[..., bool] = _has_no_matching,
) -> Infeasible:
    """Rules are dropped, in ever smaller runs, as long as it stays proven that nothing keeps the rest."""
    allowance = allowance._replace(deadline=max(allowance.deadline, time.monotonic() + parameters.CONFLICT_SECONDS))
    rules: list[Rule] = [rule for rule in (*data.rules, *wishes) if not isinstance(rule, MaxSize)]
    run, before = len(rules), 0
    while run > 1 or len(rules) != before:  # Dropping one rule can make another needless, so it ends on a clean pass.
        run, place, before = max(run // 2, 1), 0, len(rules)
        while place < len(rules) and allowance.seconds:
            rest = rules[:place] + rules[place + run :]
            market = replace(data, rules=tuple(rule for rule in rest if not isinstance(rule, Wish)))
            if is_impossible(
                market,
                tuple(rule for rule in rest if isinstance(rule, Wish)),
                seed,
                allowance.share(parameters.CONFLICT_CHECK_SHARE),
            ):
                rules = rest
            else:
                place += run
    rules.sort(key=lambda rule: isinstance(rule, Pin))
    clauses = [rule.words_with_seats(data) if isinstance(rule, Pin) else rule.words(data) for rule in rules]
    return Infeasible(f"No matching keeps the rules. {_in_words(clauses)}", tuple(clauses))


def _in_words(clauses: list[str]) -> str:
    if len(clauses) == 1:
        return f"These lists and seats do not allow this: {clauses[0]}."
    if len(clauses) > _NAMED:
        clauses = [*clauses[: _NAMED - 2], clauses[-1], counted(len(clauses) - _NAMED + 1, "more rule")]
    listed = ", ".join([*clauses[:-1], f"and {clauses[-1]}"])
    return f"With these lists and seats, the following cannot hold together: {listed}."
