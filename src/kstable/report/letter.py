"""An explanation as a paragraph that could be sent to the agent. It names nobody else unless that is asked."""

import numpy as np

from kstable.criteria.explain import Better, Explanation
from kstable.market.earlier import Move
from kstable.market.errors import counted, ordinal
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rules.conditions import Condition
from kstable.market.rules.minimum import Minimum, minimum_sizes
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
        said += [] if is_fixed else _remedy(one, names_others)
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
        return f"does not run: it needs at least {minimum_sizes(data, data.rules_of(Minimum))[place]:,}"
    if one.reason == "not eligible":
        unmet = [rule for rule in data.rules if isinstance(rule, Condition) and not rule.allows(*pair)[0]]
        columns = " and ".join(rule.label.partition("=")[0] for rule in unmet if rule.label)
        return f"is not open to you{f', by your {columns}' * bool(columns)}"
    return {
        "free": "has a free seat",
        "forbidden": "was ruled out for you",
        "not accepted": "did not accept you",
        "clash": "has a seat only at a time when you have something else",
    }[one.reason]


def _remedy(one: Better, names_others: bool) -> list[str]:
    if one.moves is None:
        return ["Nobody there can be moved."] * (one.reason in ("full", "group full"))
    others = one.moves[1:]
    if one.worse_off:
        fate = "with no place" if others[-1].to is None else "with a choice that they like less"
        said = [f"Giving it to you would leave someone else {fate}."]
    elif others:
        fare = "get a lower choice" if one.parted else "be worse off"
        said = [f"You could have it if {counted(len(others), 'other')} moved, and nobody would {fare}."]
    else:
        said = ["You could have it, and nobody else would have to move."] * (not one.broken_rules)
    if one.parted:
        said.append(f"{counted(one.parted, 'person', 'people')} would no longer be with a friend whom they named.")
    if names_others:
        said += [f"The moves: {'; '.join(map(move_in_words, others))}."] * bool(others)
        return [*said, *(f"It would break a rule. {rule}" for rule in one.broken_rules)]
    is_said = one.reason in ("closed", "clash") and len(one.broken_rules) == 1
    return [*said, *["Moving you there would break one of the rules."] * (bool(one.broken_rules) and not is_said)]


def move_in_words(move: Move) -> str:
    was, to = ("no place" if place is None else place for place in move[1:])
    return f"{move.agent} from {was} to {to}"
