"""Which rules and wishes there are, and how they are built from what the user gives."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kstable.graph.arrays import indices
from kstable.market.constraints import Rule
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted, suggestion
from kstable.market.matching import Matching, MatchingLike, as_matching, matching_of_pairs
from kstable.market.previous import as_previous
from kstable.market.rules.apart import Apart
from kstable.market.rules.balance import Balance
from kstable.market.rules.changes import Changes
from kstable.market.rules.conditions import Eligible, Requires
from kstable.market.rules.even import Even
from kstable.market.rules.forbid import Forbid
from kstable.market.rules.friends import Friends, FriendsMet
from kstable.market.rules.group_minimum import GroupMinimum
from kstable.market.rules.listed import Listed
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import MeanRank
from kstable.market.rules.minimum import Minimum, minimums_of
from kstable.market.rules.must_run import MustRun
from kstable.market.rules.no_losers import NoLosers
from kstable.market.rules.pin import Pin
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.quota import Quota
from kstable.market.rules.refusals import Refusals
from kstable.market.rules.rule import PairRule, RowRule, SetRule, Wish
from kstable.market.rules.stable import Stable
from kstable.market.rules.together import Together
from kstable.market.rules.total_score import TotalScore, Weights
from kstable.market.rules.unplaced import Unplaced
from kstable.market.rules.worst_rank import WorstRank

ROW_RULES: tuple[type[RowRule], ...] = (
    Pin,
    Forbid,
    Together,
    Apart,
    Unplaced,
    Quota,
    Balance,
    Friends,
    GroupMinimum,
    Eligible,
    Requires,
    Refusals,
)
WISHES: tuple[type[Wish], ...] = (
    MaxSize,
    PlaceAll,
    MustRun,
    Even,
    WorstRank,
    Stable,
    NoLosers,
    MeanRank,
    TotalScore,
    Weights,
    Changes,
    FriendsMet,
)


def with_rules(
    data: MarketData, minimums: Any = None, rows: Any = None, places: Sequence[str] | None = None
) -> MarketData:
    """`minimums` replace any that the market has, and `rows` add to its rules. `places` says where each row stands."""
    if minimums is None and rows is None:
        return data
    rules = list(data.rules)
    if minimums is not None:
        rules = [*minimums_of(data, minimums), *(rule for rule in rules if not isinstance(rule, Minimum))]
    if isinstance(rows, str | bytes | Mapping) or not isinstance(rows, Iterable | None):
        raise InputError('The rules must be a list, such as [("pin", "Ada", "Bees")].')
    for number, row in enumerate(() if rows is None else rows):
        try:
            rules.append(_rule_of(data, row))
        except InputError as error:
            raise InputError(f"{places[number] if places else f'Rule {number + 1}'}: {error}") from None
    data = replace(data, rules=tuple(dict.fromkeys(rules)))
    _refuse_impossible_pins(data)
    return data


def _rule_of(data: MarketData, row: Any) -> RowRule:
    kinds = {kind.name: kind for kind in ROW_RULES}
    if isinstance(row, RowRule):
        return row
    is_row = isinstance(row, list | tuple) and row and isinstance(row[0], Hashable)
    if not is_row or not (all(isinstance(cell, Hashable) for cell in row) or kinds.get(row[0], Pin).takes_values):
        raise InputError('a rule is its kind and then names, such as ("pin", "Ada", "Bees").')
    if row[0] not in kinds:
        hint = " Give minimums with `minimum`." if row[0] == Minimum.name else suggestion(row[0], kinds)
        raise InputError(f"{quoted(row[0])} is not a rule. There are: {', '.join(kinds)}.{hint}")
    kind = kinds[row[0]]
    if data.model not in kind.models:
        instead = Pin.name if kind is Together else Forbid.name
        raise InputError(f"{kind.name} does not suit a {data.model} market, which has no shared seats. Use {instead}.")
    return kind.of_row(data, row[1:])


def _refuse_impossible_pins(data: MarketData) -> None:
    pins, bans = data.rules_of(Pin), {(ban.agent, ban.place) for ban in data.rules_of(Forbid)}
    for pin in pins:
        if (pin.agent, pin.place) in bans:
            raise InputError(f"No matching keeps the rules: {pin.words(data)}, and that pair is forbidden too.")
    agent, place = indices([pin.agent for pin in pins]), indices([pin.place for pin in pins])
    for refused in (at for rule in data.rules_of(Refusals) for at in np.flatnonzero(~rule.allows(agent, place))):
        raise InputError(f"No matching keeps the rules: {pins[refused].words(data)}, but that pair was refused.")
    for rule in data.rules_of(Unplaced):
        for pinned in np.flatnonzero(~rule.allows(agent, place)):
            raise InputError(f"No matching keeps the rules: {pins[pinned].words(data)}, but {rule.words(data)}.")
    try:
        matching_of_pairs(data, agent, place)
    except InputError as error:
        cause = str(error).replace("The matching gives", "they give").replace("in the matching twice", "pinned twice")
        raise InputError(f"No matching keeps the pins: {cause}") from None


def start_of(data: MarketData, given: MatchingLike | None, keywords: Mapping[str, Any]) -> Matching | None:
    """With `changes`, it may be out of date."""
    is_earlier = keywords.get(Changes.name) is not None and keywords[Changes.name] is not False
    return (
        None
        if given is None
        else (as_previous if is_earlier and data.model in Changes.models else as_matching)(data, given)
    )


def wishes_of(data: MarketData, keywords: Mapping[str, Any], start: Matching | None) -> tuple[Wish, ...]:
    """`keywords` may also hold a `Listed`, under its name."""
    listed, wishes = keywords.get(Listed.name), []
    for kind in WISHES:
        value = keywords.get(kind.name)
        if value is None or value is False:
            continue

        data.require_model(f"`{kind.name}`", kind.models)
        if not kind.suits(data):
            raise InputError(f"`{kind.name}` has nothing to count here. Name the column of friends with `friends`.")
        wishes.append(kind.asked(value, start))
    if listed is not None:
        wishes.insert(0, listed)
    elif any(wish.seeks_largest for wish in wishes) and MaxSize() not in wishes:
        wishes.insert(0, MaxSize())
    return tuple(wish.in_market(data, wishes) for wish in wishes)


def binding_wishes(data: MarketData, keywords: Mapping[str, Any], start: Matching | None) -> tuple[Wish, ...]:
    """With the one that a stated priority implies."""
    has_priority = data.turns is not None and not data.has_several_places
    return wishes_of(data, {**keywords, Stable.name: True} if has_priority else keywords, start)


class Breach(NamedTuple):
    """`agents` are those whom the rule names one by one."""

    kind: str
    sentence: str
    agents: tuple[int, ...]


def breaches_of(matching: Matching, rules: Iterable[Rule]) -> list[Breach]:
    return [
        Breach(
            rule.name,
            sentence(f"{rule.words(matching.data)}, but {how}"),
            rule.named_agents if isinstance(rule, PairRule | SetRule | Unplaced) else (),
        )
        for rule in rules
        if (how := rule.breach(matching)) is not None
    ]


def breaches(matching: Matching, rules: Iterable[Rule]) -> list[str]:
    """A sentence for each rule that the matching breaks."""
    return [breach.sentence for breach in breaches_of(matching, rules)]


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."
