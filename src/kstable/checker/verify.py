"""Every claim of a proof, in turn."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from kstable.checker.bound import certified_bound
from kstable.checker.budgets import limited_sums
from kstable.checker.claims import Array, FalseClaim, numbers, require, same
from kstable.checker.improvers import check_improvers, largest_size
from kstable.checker.listings import Listings
from kstable.checker.place_bound import certified_place_bound
from kstable.checker.places import Bundles, check_improved_places, most_places, timetable_of
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.matching import Matching, matching_of_pairs, partners
from kstable.market.previous import in_order, previous_matching
from kstable.market.rules.budget import Budget
from kstable.market.rules.changes import Changes, changes
from kstable.market.rules.figures import rule_figures
from kstable.market.rules.friends import Friends
from kstable.market.rules.kept_times import KeptTimes
from kstable.market.rules.listed import Listed
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.rule import Wish
from kstable.market.rules.table import WISHES, breaches, wishes_of
from kstable.market.rules.total_score import total_score

_SEARCH_KEYS = ("lower_bound", "max_size", "could_place", "guaranteed")


@dataclass(frozen=True)
class Verdict:
    """Whether a proof holds, and if not, why. The other two are None unless the proof comes from a search.

    `certified_bound` is what its certificate proves, and `bound_confirmed` whether all its claims are shown. While
    some claim is neither shown nor refuted, `holds` is None, and the verdict counts as false.
    """

    holds: bool | None
    reason: str
    bound_confirmed: bool | None = None
    certified_bound: int | None = None

    def __bool__(self) -> bool:
        return self.holds is True

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class Verified:
    """`uncertified` words the claims that are neither shown nor refuted."""

    verdict: Verdict
    uncertified: tuple[str, ...] = ()
    matching: Matching | None = None
    wishes: tuple[Wish, ...] = ()


def verify(market: MarketData, proof: Mapping[str, Any]) -> Verified:
    try:
        require(proof.get("model") == market.model, f"The proof is not for a {market.model} market.")
        return _verified(Bundles(market) if market.has_several_places else Listings(market), proof)
    except FalseClaim as claim:
        return Verified(Verdict(False, str(claim)))


def _verified(rows: Listings | Bundles, proof: Mapping[str, Any]) -> Verified:
    market = rows.market
    if isinstance(rows, Bundles):
        improvers, matching = check_improved_places(rows, proof), timetable_of(market, proof)
        placed, places = len(proof["matching"]), " places"
        same(proof, "agents", len(market.agents))
        same(proof, "agents_placed", len({agent for agent, _ in proof["matching"]}))
    else:
        partner = rows.feasible(proof.get("matching"), "matching")
        matching, improvers = _matching(market, partner, proof), check_improvers(rows, proof, partner)
        placed, places = rows.voters_in(np.count_nonzero(partner >= 0)), ""
    _check_figures(proof, market.voters, placed, improvers)
    reason = f"Exactly {improvers:,} of {market.voters:,}{places} could all do better at once."
    if market.rules or "broken_rules" in proof:
        stated, broken = proof.get("broken_rules", []), breaches(matching, market.rules)
        is_same = type(stated) is list and len(stated) == len(broken)
        require(is_same, f"The matching breaks {len(broken):,} of the market's rules, which the proof does not say.")
    if wishing := market.rules_of(Friends):
        same(proof, "friends_asked", len({rule.agents[0] for rule in wishing}))
        held = matching.sittings_of
        met = {one for one, *named in (rule.agents for rule in wishing) if any(held(one) & held(f) for f in named)}
        same(proof, "friends_met", len(met))
    if not any(key in proof for key in (*_SEARCH_KEYS, "wishes", "bound")):
        return Verified(Verdict(True, reason))
    is_timed = market.times is None or matching.sitting is not None
    require(is_timed, "The proof has no timetable, so it does not show that the matching keeps the times.")
    wishes, floor = _check_rules(rows, proof, matching), proof.get("lower_bound", 0)
    promised = proof.get("guaranteed", improvers)
    require(type(promised) is int and promised >= improvers, "The matching does not keep its guarantee.")
    certified = 0
    if "bound" in proof and isinstance(rows, Bundles):
        certified = min(certified_place_bound(rows, proof["bound"]), floor)
    elif "bound" in proof and isinstance(rows, Listings):
        sums = limited_sums(rows, wishes, matching) if not market.both_ends_vote else {}
        certified = min(certified_bound(rows, proof["bound"], PlaceAll() in wishes, sums), floor)
    stated = proof.get("certified_bound", 0)
    require(type(stated) is int and stated <= certified, f"The proof certifies {certified:,}, not {quoted(stated)}.")
    uncertified = [f"the lower bound of {floor:,}"] if certified < floor else []
    uncertified += _uncertified_size(rows, proof, matching)
    if "bound" in proof:
        within = " within its budget" * (
            isinstance(rows, Listings) and any(isinstance(wish, Budget) for wish in wishes)
        )
        reason += f" Its certificate shows that no matching{within} has fewer than {certified:,}."
    return Verified(
        Verdict(None if uncertified else True, reason, not uncertified, certified), tuple(uncertified), matching, wishes
    )


def _matching(market: MarketData, partner: Array, proof: Mapping[str, Any] | None = None) -> Matching:
    if proof is not None and "timetable" in proof:
        return timetable_of(market, proof)
    is_pairs = market.model == "marriage"
    return Matching(market, partners(market, np.arange(len(partner)), partner) if is_pairs else partner)


def _check_figures(proof: Mapping[str, Any], voters: int, placed: int, improvers: int) -> None:
    same(proof, "voters", voters)
    same(proof, "placed", placed)
    same(proof, "smallest_k", improvers + 1)
    same(proof, "majority_stable", improvers <= voters // 2)
    floor = improvers  # An audit answers for its own matching, and a search for all matchings.
    is_settled = "unsettled" not in proof  # Otherwise the matching may not be among those that were asked for.
    if "lower_bound" in proof or "optimal" in proof:
        floor = proof.get("lower_bound", -1)
        require(type(floor) is int and 0 <= floor <= improvers, f"The lower bound is not from 0 to {improvers:,}.")
        same(proof, "optimal", floor == improvers and is_settled)
    if "k" in proof or "answer" in proof:
        k = proof.get("k", 0)
        require(type(k) is int and k >= 1, "The proof's k is not a count of 1 or more.")
        same(proof, "answer", "yes" if improvers < k and is_settled else "no" if floor >= k else "unknown")


def _check_rules(rows: Listings | Bundles, proof: Mapping[str, Any], matching: Matching) -> tuple[Wish, ...]:
    """The wishes claimed, once the matching is shown to keep them and the market's rules."""
    market, claimed = rows.market, proof.get("wishes", {})
    known = {KeptTimes.name, Listed.name, *(kind.name for kind in WISHES)}
    require(type(claimed) is dict and claimed.keys() <= known, "The proof's wishes are not known.")
    require(type(proof.get("max_size", False)) is bool, "The matching is not of maximum size.")
    asked = claimed | {"max_size": proof.get("max_size"), "no_losers": "no_losers" in claimed}
    start: Matching | None = None
    try:
        if Changes.name in claimed:
            start, asked[Changes.name] = _earlier(rows, claimed[Changes.name])
            same(proof, "changes", changes(start, matching))
        elif asked["no_losers"] and isinstance(rows, Listings):
            start = _matching(market, rows.feasible(claimed["no_losers"], "start"))
        elif asked["no_losers"] and isinstance(rows, Bundles):
            start = matching_of_pairs(market, *rows.numbered(claimed["no_losers"], "start"))
        if Listed.name in claimed:
            require(type(claimed[Listed.name]) is int, "The proof's number of listed places is no whole number.")
            asked[Listed.name] = Listed(claimed[Listed.name])
        asked.pop(KeptTimes.name, None)
        wishes = wishes_of(market, asked, start)
        wishes += (_kept_times(rows, claimed[KeptTimes.name]),) if KeptTimes.name in claimed else ()
    except InputError as error:
        raise FalseClaim(f"The proof's wishes do not fit: {error}") from None
    budgets = [wish.among_those_like(matching, False) for wish in wishes if isinstance(wish, Budget)]
    require(all(budget.limit is not None for budget in budgets), "A budget of the proof has no limit.")
    require(
        all(b.spent(matching) <= (b.limit or 0) for b in budgets), "The matching breaks a rule. It exceeds a budget."
    )
    require(proof.get("max_size") or MaxSize() not in wishes, "Its wishes imply max_size.")
    if "total_score" in proof:
        require(proof["total_score"] == total_score(matching, wishes), "The proof's total_score is wrong.")
    for broken in breaches(matching, (*market.rules, *wishes))[:1]:
        raise FalseClaim(f"The matching breaks a rule. {broken}")
    for key, value in rule_figures(matching, as_text=True).items():
        if key in proof:
            stated = proof[key]
            is_reordered = type(stated) is list and type(value) is tuple and sorted(map(str, stated)) == sorted(value)
            require(is_reordered or (type(stated), stated) == (type(value), value), f"The proof's {key} is wrong.")
    if "wishes" in proof and PlaceAll() not in wishes:
        require(matching.size == proof["placed"], "The matching holds a pair that is neither acceptable nor pinned.")
    return wishes


def _earlier(rows: Listings | Bundles, claimed: Any) -> tuple[Matching, Any]:
    """The start, which need not be a matching of this market, and how many may move."""
    pairs: Any = claimed.get("start") if type(claimed) is dict else None
    is_pairs = type(pairs) is list and all(type(pair) is list and [*map(type, pair)] == [str, str] for pair in pairs)
    require(is_pairs and not rows.market.both_ends_vote, "The start is not a list of [agent, object].")
    agents, places = [agent for agent, _ in pairs], [place for _, place in pairs]
    place = np.array([rows.objects.get(name, -1) for name in places], np.int32)
    return previous_matching(rows.market, numbers(agents, rows.agents, "start"), place, agents, places), claimed.get(
        "most", ""
    )


def _kept_times(rows: Listings | Bundles, claimed: Any) -> KeptTimes:
    start: Any = claimed.get("start") if type(claimed) is dict else None
    is_rows = type(start) is list and all(type(row) is list and [*map(type, row)] == [str, str, int] for row in start)
    require(is_rows and type(claimed.get("least")) is int, "The kept times are not a number and a timetable.")
    first = rows.market.first_sitting
    agent = numbers([row[0] for row in start], rows.agents, "start")
    place = numbers([row[1] for row in start], rows.objects, "start")
    has_sittings = all(0 <= row[2] < count for row, count in zip(start, np.diff(first)[place].tolist(), strict=True))
    require(has_sittings and rows.market.repeats_objects, "The start has a sitting that the market does not.")
    sitting = first[place] + np.array([row[2] for row in start], np.int64)
    return KeptTimes(rows.market, in_order(agent, sitting), claimed["least"])


def _uncertified_size(rows: Listings | Bundles, proof: Mapping[str, Any], matching: Matching) -> list[str]:
    if "could_place" not in proof and not proof.get("max_size"):
        return []
    stated = proof.get("could_place", matching.size)
    require(
        type(stated) is int and stated >= matching.size,
        f"The proof has could_place {quoted(stated)}, which is too few.",
    )
    if "unsettled" not in proof:
        require(not proof.get("max_size") or matching.size == stated, "The matching is not of maximum size.")
    if "size" not in proof and isinstance(rows, Bundles) and stated == matching.size == rows.market.voters:
        return []
    if "size" in proof:
        if isinstance(rows, Bundles):
            reached, most = most_places(rows, proof["size"], proof["matching"])
        else:
            reached, most = largest_size(rows, proof["size"], rows.feasible(proof["matching"], "matching"))
        require(stated <= most, f"The proof has could_place {stated:,}, but it is at most {most:,}.")
        if reached == stated == most:
            return []
    return [f"that at most {stated:,} could be placed"]
