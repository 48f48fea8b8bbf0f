"""An explanation as a paragraph that could be sent to the agent. It names nobody else unless that is asked."""

import numpy as np

from kstable.criteria.explain import Better, Explanation
from kstable.market.constraints import Rule
from kstable.market.data import MarketData
from kstable.market.errors import counted, ordinal
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.previous import Move
from kstable.market.rules.apart import Apart
from kstable.market.rules.conditions import Condition
from kstable.market.rules.minimum import Minimum, minimum_sizes
from kstable.market.rules.quota import Quota
from kstable.market.rules.stable import Stable
from kstable.market.rules.together import Together
from kstable.report.lists import captions

_MOST_OBJECTS = 12


def letter(explained: Explanation, names_others: bool = False) -> list[str]:
    """Its sentences."""
    matching, better = explained.matching, explained.better
    agent = matching.data.agents.find(explained.agent)
    people, titles = captions(matching.data, "agents"), captions(matching.data, "objects")
    places = [
        f"{name} ({title})" if title else str(name)
        for name, title in zip(matching.data.objects.values, titles, strict=True)
    ]
    greeting = f"{people[agent]} ({explained.agent})" if people[agent] else explained.agent
    said = [f"{greeting}, {_holding(matching, agent, places)}."]
    own = slice(*matching.data.first_place[agent : agent + 2])
    if not better:
        return [
            *said,
            "You listed nothing better." if matching.data.stated.lengths[agent] else "No choices of yours were listed.",
        ]
    if is_fixed := bool(matching.is_pinned[own].all()):
        said.append("That was fixed in advance, so your other choices could not be given.")
    for one in better[:_MOST_OBJECTS]:
        place = places[matching.data.objects.find(one.object)]
        said.append(f"{place}, your {ordinal(one.rank - 1)} choice, {_reason(matching, agent, one)}.")
        said += [] if is_fixed else _remedy(matching, agent, one, names_others)
    if len(better) > _MOST_OBJECTS:
        said.append(f"You listed {len(better) - _MOST_OBJECTS:,} more that you would rather have.")
    return said


def _holding(matching: Matching, agent: int, places: list[str]) -> str:
    data = matching.data
    voters = sorted(range(*data.first_place[agent : agent + 2]), key=lambda voter: matching.held[voter])
    held = [
        f"{places[matching.partner[voter]]}, "
        + (
            "which you did not list"
            if matching.held[voter] == UNPLACED
            else f"your {ordinal(matching.held[voter])} choice"
        )
        for voter in voters
        if matching.partner[voter] >= 0
    ]
    empty = f"; {counted(len(voters) - len(held), 'place of yours is', 'places of yours are')} empty"
    return f"you have {'; '.join(held)}{empty * (len(held) < len(voters))}" if held else "you have no place"


def _reason(matching: Matching, agent: int, one: Better) -> str:
    data = matching.data
    place = data.objects.find(one.object)
    seats, pair = int(data.seats.capacity[place]), (np.array([agent]), np.array([place]))
    if one.reason == "full":
        taken = "has no seats" if not seats else f"is full, with {counted(seats, 'seat')}"
        if data.other_side is not None and seats:
            rank = data.priority(np.append(agent, np.flatnonzero(matching.partner == place)), np.full(seats + 1, place))
            taken += ", and nobody there has a lower priority than you" * bool((rank[1:] <= rank[0]).all())
        return taken
    if one.reason == "group full":
        group = int(data.seats.group[place])
        return f"has a free seat, but {data.groups[group]} has reached its limit of {data.seats.limit[group]:,}"
    if one.reason == "closed":
        least = minimum_sizes(data, data.rules_of(Minimum))[place]
        return "does not run" + f": it needs at least {least:,}" * bool(least)
    if one.reason == "not eligible":
        unmet = [rule for rule in data.rules if isinstance(rule, Condition) and not rule.allows(*pair)[0]]
        columns = " and ".join(rule.label.partition("=")[0] for rule in unmet if rule.label)
        return f"is not open to you{f', by your {columns}' * bool(columns)}"
    return {
        "free": "has a free seat",
        "forbidden": "was ruled out for you",
        "not accepted": "did not accept you",
        "clash": "has free seats only at times that do not fit beside your other places",
    }[one.reason]


def _remedy(matching: Matching, agent: int, one: Better, names_others: bool) -> list[str]:
    """What is said of every way holds whatever the other rules are. What is said of one way was checked on that way."""
    data = matching.data
    if one.gentlest is None:
        return []
    if one.placing_all is None:
        way, fate = (
            one.gentlest,
            "a place fewer from their list" if data.has_several_places else "no place that they listed",
        )
        said = [f"Giving it to you would leave someone else with {fate}."]
        said = said if way.worse_off else ["Someone else would have to leave a place that they did not list."]
    elif (way := one.placing_all).worse_off:
        said = ["Giving it to you would leave someone else worse off."]
        said = said if one.worse_off else ["Someone else would be worse off, or leave a place that they did not list."]
    elif way.broken or (data.times is not None and matching.sitting is None):
        said = []
    elif others := len({move.agent for move in way.moves[1:]}):
        said = [f"You could have it if {counted(others, 'other')} moved, and nobody would get a lower choice."]
    else:
        said = ["You could have it, and nobody else would have to move."]
    if way.retimed and not (way.broken or way.worse_off):
        said.append(f"{'Those who move' if way.moves[1:] else 'You'} would have some other place at another time.")
    if names_others and way.moves[1:]:
        said.append(f"The simplest way: {'; '.join(map(move_in_words, way.moves[1:]))}.")
    if way.parted:
        said.append(f"The simplest way would part {counted(way.parted, 'person', 'people')} from a friend.")
    demands = dict.fromkeys(rule.words(data) if names_others else _unnamed(data, agent, rule) for rule in way.broken)
    return [*said, *(f"The simplest way to give it to you would break the rule that {demand}." for demand in demands)]


def _unnamed(data: MarketData, agent: int, rule: Rule) -> str:
    """The rule's demand, without anyone's name."""
    if isinstance(rule, Together | Apart):
        who = "you and someone else" if agent in rule.agents else "certain other people"
        return f"{who} must be {rule.name}"
    if isinstance(rule, Quota):
        who = f"those with {rule.label}" if rule.label else "certain people"
        return f"everything that runs must hold {rule.span} of {who}"
    return "those with a higher priority come first" if isinstance(rule, Stable) else rule.words(data)


def move_in_words(move: Move) -> str:
    was, to = ("no place" if place is None else place for place in move[1:])
    return f"{move.agent} from {was} to {to}"
