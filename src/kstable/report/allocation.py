"""An allocation in a teacher's words: who got which choice, who has nothing and why, and last our own figure."""

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from kstable.formats.documents.handouts import called
from kstable.market.data import MarketData
from kstable.market.errors import counted, ordinal, some
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import MeanRank, rank_profile
from kstable.market.rules.stable import Stable
from kstable.market.rules.total_score import TotalScore, Weights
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
    parts += ["\n".join(map(paragraph, said)) for said in (who_got_what(best, people), standing(best, people))]
    parts.append("\n  ".join(map(printable, words.changed(best, most=_SHOWN_MOVES))))
    return "\n\n".join(filter(None, parts))


def nouns(data: MarketData, given: Any = None) -> words.Nouns:
    """The user's own, also where each person has several places."""
    own = words.nouns_of(replace(data, places=None), given)
    return own._replace(agents="people") if own.agents == "agents" else own


def is_indifferent(matching: Matching) -> bool:
    lists = matching.data.preferences
    return not lists.rank.any() and matching.size == matching.data.voters


def who_got_what(best: "Solution", people: str, names_people: bool = True) -> list[str]:
    matching, data = best.matching, best.matching.data
    said = [_placed(matching, people), *([] if is_indifferent(matching) else [_choices(best)])]
    if names_people:
        said += _left_out(matching)
        said += words.off_list(best)
    said += closures(matching)
    said += words.friends(best, names_people)
    empty = data.objects.at(np.flatnonzero((matching.load == 0) & (data.seats.capacity > 0)).tolist())
    if empty := [name for name in empty if name not in best.closed]:
        said.append(f"Nobody has {some(empty, _NAMED)}.")
    return list(filter(None, said))


def _placed(matching: Matching, people: str) -> str:
    data = matching.data
    everyone, placed = np.count_nonzero(np.diff(data.first_place)), len(matching)
    served = f"All {placed:,} {people} have" if placed == everyone else f"{placed:,} of the {everyone:,} {people} have"
    filled = f" {len(matching.placed_voters):,} of their {data.voters:,} places are filled." * data.has_several_places
    return f"{served} a place.{filled}"


def _choices(best: "Solution") -> str:
    profile = rank_profile(best.matching)
    counts = [f"{ordinal(rank)} choice: {count:,}" for rank, count in enumerate(profile[:_SHOWN_RANKS]) if count]
    counts += [f"Later choices: {sum(profile[_SHOWN_RANKS:]):,}"] * (len(profile) > _SHOWN_RANKS)
    if unlisted := np.count_nonzero(best.matching.held[best.matching.placed_voters] == UNPLACED):
        counts.append(f"Not on their list: {unlisted:,}")
    counts += [] if best.total_score is None else [f"Total score: {best.total_score:,}"]
    return " ".join(f"{count}." for count in counts)


def _left_out(matching: Matching) -> list[str]:
    """Each for one reason. Where a rule may be to blame, that is said too."""
    data, everyone, why = matching.data, called(matching.data), defaultdict[str, list[str]](list)

    listed, accepted, open_to = (lists.lengths for lists in (data.stated, data.acceptable.lists, data.flat.lists))
    has_room = (matching.load < data.seats.capacity)[data.flat.lists.item]
    room = np.bincount(data.flat.lists.owners()[has_room], minlength=len(listed))
    for agent in matching.left_out().tolist():
        reasons = {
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


def standing(best: "Solution", people: str) -> list[str]:
    """What is proven of the aims, and then of those who could do better."""
    open_aims = [best.unsettled] if best.unsettled else []
    if is_indifferent(best.matching):
        return open_aims
    voters = "places" if best.matching.data.has_several_places else people
    if not best.improvers:
        return [*open_aims, "Nobody could do better in any other allocation."]
    total = "in total score" if any(isinstance(wish, TotalScore) for wish in best.wishes) else "on average"
    has_rules = best.matching.data.rules or any(
        wish.is_asked and not isinstance(wish, MaxSize | MeanRank | TotalScore | Weights | Stable)
        for wish in best.wishes
    )
    keeps = ["respects both sides' rankings"] * (Stable() in best.wishes) + ["keeps your rules"] * bool(has_rules)
    like = f"other allocation that {', '.join(keeps)}{' and ' * bool(keeps)}is as good {total}"
    found = f"{best.improvers:,} of the {best.voters:,} {voters} could all do better at once"
    found += ", in an allocation that leaves others worse off." if best.worse_off else "."
    if best.optimal:
        return [f"{found} No {like} leaves fewer who could all do better."]
    bound = [f"No {like} leaves fewer than {best.lower_bound:,}."] * (best.lower_bound > 0 and not open_aims)
    return [*open_aims, " ".join([found, "That is the fewest that were found.", *bound])]
