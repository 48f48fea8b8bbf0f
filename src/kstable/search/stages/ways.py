"""Which of the two ways to search: the quickest that can keep all the rules."""

from kstable.market.data import MarketData
from kstable.market.rules.budget import Limited
from kstable.market.rules.friends import FriendsMet
from kstable.market.rules.quota import Quota
from kstable.market.rules.rule import Wish
from kstable.market.rules.stable import Stable
from kstable.market.timetable import Timetable
from kstable.search import parameters
from kstable.search.rules.table import SEARCH_RULES
from kstable.search.stages.general import GeneralState
from kstable.search.stages.quick import QuickState, binding, off_list_entries
from kstable.search.stages.state import Job, SearchState


def can_be_posed(data: MarketData, wishes: tuple[Wish, ...]) -> bool:
    rules = (rule for rule in (*data.rules, *wishes) if not (rule.is_aim or isinstance(rule, Timetable)))
    is_unsettling = (
        Stable() in wishes and len(data.groups) > 0 and not data.groups_rank
    )  # No mechanism is stable there.
    return (
        not (data.has_several_places or data.tells_sittings_apart or is_unsettling)
        and all(rule.name in SEARCH_RULES and not (isinstance(rule, Quota) and rule.is_share) for rule in rules)
        and (Stable() in wishes or off_list_entries(data, wishes) <= parameters.MOST_OFF_LIST_ENTRIES)
    )


def keep_rules(job: Job) -> SearchState:
    """If there is none, the error says why. Each limited wish has a stage of its own."""
    data, asked = job.data, job.settings.wishes
    wishes = tuple(wish for wish in asked if not isinstance(wish, Limited))
    has_friends = any(isinstance(wish, FriendsMet) and wish != FriendsMet(0) for wish in asked)
    return (QuickState if can_be_posed(data, asked) and not has_friends else GeneralState).first(job, wishes)


def by_the_quick_way(state: SearchState) -> SearchState:
    """What only the general way could settle may by now be a rule that the quick way keeps."""
    if isinstance(state, GeneralState) and can_be_posed(state.job.data, binding(state.wishes, state.matching)):
        return QuickState.taking_over(state)
    return state
