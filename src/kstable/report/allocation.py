"""An allocation in a teacher's words: who got which choice, who has nothing and why, and last our own figure."""

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from kstable.criteria.audit import Audit
from kstable.market.data import MarketData
from kstable.market.errors import counted, ordinal, some
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import MeanRank, rank_profile
from kstable.market.rules.minimum import closed_objects
from kstable.market.rules.stable import Stable
from kstable.market.rules.total_score import TotalScore, Weights
from kstable.market.rules.unplaced import places_to_fill
from kstable.report import words
from kstable.report.causes import causes_unplaced, closures
from kstable.report.escaping import printable
from kstable.report.text import paragraph

if TYPE_CHECKING:
    from kstable.search.solution import Solution

_NAMED, _SHOWN_RANKS, _SHOWN_MOVES = 10, 8, 50


def allocation_text(best: "Solution") -> str:
    people = nouns(best.matching.data).agents
    parts = [paragraph(words.warned(best.warning))] if best.warning else []
    parts += [
        "\n".join(map(paragraph, said))
        for said in (who_got_what(best, people, best.total_score), standing(best, people))
    ]
    parts.append("\n  ".join(map(printable, words.changed(best, most=_SHOWN_MOVES))))
    return "\n\n".join(filter(None, parts))


def nouns(data: MarketData, given: Any = None) -> words.Nouns:
    """The user's own, also where each person has several places."""
    own = words.nouns_of(replace(data, places=None), given)
    return own._replace(agents="people") if own.agents == "agents" else own


def is_indifferent(matching: Matching) -> bool:
    lists = matching.data.preferences
    return not lists.rank.any() and matching.size == matching.data.voters


def who_got_what(result: Audit, people: str, total_score: float | None, names_people: bool = True) -> list[str]:
    matching, data = result.matching, result.matching.data
    said = [_placed(matching, people), *([] if is_indifferent(matching) else [_choices(matching, total_score)])]
    if data.both_ends_vote:
        return said
    if names_people:
        said += _left_out(matching)
        said += words.off_list(result)
    said += closures(matching)
    said += words.friends(result, names_people)
    empty = np.setdiff1d(np.flatnonzero((matching.load == 0) & (data.seats.capacity > 0)), closed_objects(matching))
    if len(empty):
        said.append(f"Nobody has {some(data.objects.at(empty.tolist()), _NAMED)}.")
    return list(filter(None, said))


def _placed(matching: Matching, people: str) -> str:
    data = matching.data
    everyone, placed = np.count_nonzero(np.diff(data.first_place)), len(matching)
    if data.both_ends_vote:
        return f"{np.count_nonzero(matching.partner >= 0):,} of the {data.voters:,} {people} have a partner."
    served = f"All {placed:,} {people} have" if placed == everyone else f"{placed:,} of the {everyone:,} {people} have"
    filled = f" {len(matching.placed_voters):,} of their {data.voters:,} places are filled." * data.has_several_places
    return f"{served} a place.{filled}"


def _choices(matching: Matching, total_score: float | None) -> str:
    profile = rank_profile(matching)
    counts = [f"{ordinal(rank)} choice: {count:,}" for rank, count in enumerate(profile[:_SHOWN_RANKS]) if count]
    counts += [f"Later choices: {sum(profile[_SHOWN_RANKS:]):,}"] * (len(profile) > _SHOWN_RANKS)
    if unlisted := np.count_nonzero(matching.held[matching.placed_voters] == UNPLACED):
        counts.append(f"Not on their list: {unlisted:,}")
    counts += [] if total_score is None else [f"Total score: {total_score:,}"]
    return " ".join(f"{count}." for count in counts)


def _left_out(matching: Matching) -> list[str]:
    """Each for one reason. Where a rule may be to blame, that is said too."""
    data, everyone, why = matching.data, matching.data.called, defaultdict[str, list[str]](list)

    listed, accepted, open_to = (lists.lengths for lists in (data.stated, data.acceptable.lists, data.csr.lists))
    has_room = (matching.load < data.seats.capacity)[data.csr.lists.item]
    room = np.bincount(data.csr.lists.owners()[has_room], minlength=len(listed))
    is_owed = places_to_fill(data)
    for agent in matching.left_out().tolist():
        reasons = {
            "a rule says so": not is_owed[agent],
            "they listed nothing": not listed[agent],
            "none of their choices accepts them": not accepted[agent],
            "none of their choices is open to them": not open_to[agent],
            "all their choices are full": not room[agent],
            "their choices are full, or kept from them by a limit or a rule": True,
        }
        why[next(reason for reason, holds in reasons.items() if holds)].append(everyone[agent])
    said = [
        f"{counted(len(who), 'has', 'have')} nothing, as {reason}: {some(who, _NAMED)}." for reason, who in why.items()
    ]
    return said + (causes_unplaced(matching) if said else [])


def has_own_rules(best: "Solution") -> bool:
    """Beyond what `assign` asks by itself."""
    usual = MaxSize | MeanRank | TotalScore | Weights | Stable
    return bool(best.matching.data.rules) or any(wish.is_asked and not isinstance(wish, usual) for wish in best.wishes)


def standing(best: "Solution", people: str) -> list[str]:
    """What is proven of the aims, and then of those who could do better."""
    open_aims = [best.unsettled] if best.unsettled else []
    if is_indifferent(best.matching):
        return open_aims
    voters = "places" if best.matching.data.has_several_places else people
    if not best.improvers:
        return [*open_aims, "Nobody could do better in any other allocation."]
    total = "in total score" if any(isinstance(wish, TotalScore) for wish in best.wishes) else "on average"

    keeps = ["respects both sides' rankings"] * (Stable() in best.wishes) + ["keeps your rules"] * has_own_rules(best)
    like = f"other allocation that {', '.join(keeps)}{' and ' * bool(keeps)}is as good {total}"
    found = f"{best.improvers:,} of the {best.voters:,} {voters} could all do better at once"
    found += ", in an allocation that leaves others worse off." if best.worse_off else "."
    if best.optimal:
        return [f"{found} No {like} leaves fewer who could all do better."]
    bound = [f"No {like} leaves fewer than {best.lower_bound:,}."] * (best.lower_bound > 0 and not open_aims)
    return [*open_aims, " ".join([found, "That is the fewest that were found.", *bound])]
