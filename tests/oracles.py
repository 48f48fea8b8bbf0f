"""Slow, plain definitions on dictionaries. Nothing here uses the package's algorithms."""

from collections import Counter
from math import inf

import numpy as np

import kstable


class Plain:
    """A market in the shape of its JSON file, judged by enumeration."""

    def __init__(self, spec):
        self.spec, self.model = spec, spec["model"]
        self.lists = {agent: ranks(choices) for agent, choices in spec["preferences"].items()}
        self.back = {name: ranks(choices) for name, choices in spec.get("other_side", {}).items()}
        if self.model == "roommates":
            self.back = self.lists
        self.capacity = spec.get("capacities", {})
        self.groups = spec.get("groups", {})
        self.group_of = {member: name for name, group in self.groups.items() for member in group["members"]}
        self.groups_rank = any(name in self.groups for name in self.back)

    def __repr__(self):
        return f"Plain({self.spec})"

    def market(self):
        arguments = {key: value for key, value in self.spec.items() if key != "model"}
        return getattr(kstable.Market, self.model)(**arguments)

    def priority(self, place, agent):
        ranker = self.group_of.get(place, place) if self.groups_rank else place
        return self.back.get(ranker, {}).get(agent, inf)

    def acceptable(self, agent, place):
        return place in self.lists[agent] and (self.model == "house" or self.priority(place, agent) < inf)

    def has_room(self, matching, place):
        return Counter(matching.values())[place] < self.capacity.get(place, 1)

    def group_has_room(self, matching, place):
        group = self.groups.get(self.group_of.get(place))
        return group is None or sum(held in group["members"] for held in matching.values()) < group["capacity"]

    def matchings(self, allowed=None):
        allowed, found = allowed or self.acceptable, [{}]
        places = sorted({place for choices in self.lists.values() for place in choices} | set(self.capacity))
        for agent in self.lists:
            for matching in list(found):
                for place in places:
                    if agent in matching or place == agent or not allowed(agent, place):
                        continue
                    if self.has_room(matching, place) and self.group_has_room(matching, place):
                        back = {place: agent} if self.model == "roommates" else {}
                        if not back or place > agent:
                            found.append({**matching, agent: place, **back})
        return found

    def ranks(self, matching):
        """Each voter's rank of its lot."""
        held = [choices.get(matching.get(agent), inf) for agent, choices in self.lists.items()]
        if self.model == "marriage":
            holder = {place: agent for agent, place in matching.items()}
            held += [choices.get(holder.get(place), inf) for place, choices in self.back.items()]
        return tuple(held)

    def outcomes(self, allowed=None):
        return {self.ranks(matching) for matching in self.matchings(allowed)}

    def improvers(self, matching):
        return most_improvers(self.ranks(matching), self.outcomes())

    def optimum(self, max_size=False):
        outcomes = self.outcomes()
        largest = max(map(placed, outcomes))
        table = np.array(list(outcomes))
        allowed = (held for held in outcomes if not max_size or placed(held) == largest)
        return min(int((table < held).sum(axis=1).max()) for held in allowed)

    def rivals(self, matching):
        return self.outcomes(lambda agent, place: self.acceptable(agent, place) or matching.get(agent) == place)

    def margin(self, matching):
        held = self.ranks(matching)
        return max(better(rival, held) - better(held, rival) for rival in self.rivals(matching))

    def pareto_optimal(self, matching):
        return not any(dominates(rival, self.ranks(matching)) for rival in self.rivals(matching))

    def blocking_pairs(self, matching):
        count = sum(
            self.acceptable(agent, place)
            and rank < choices.get(matching.get(agent), inf)
            and self.would_take(matching, place, agent)
            for agent, choices in self.lists.items()
            for place, rank in choices.items()
        )
        return count // 2 if self.model == "roommates" else count

    def would_take(self, matching, place, agent):
        def prefers_to_a_holder(places):
            holders = [(held, other) for other, held in matching.items() if held in places]
            return any(self.priority(place, agent) < self.priority(*holder) for holder in holders)

        if prefers_to_a_holder([place]):
            return True
        if not self.has_room(matching, place) or self.group_has_room(matching, place):
            return self.has_room(matching, place)
        members = self.groups[self.group_of[place]]["members"]
        return matching.get(agent) in members or (self.groups_rank and prefers_to_a_holder(members))


def ranks(choices):
    return {name: rank for rank, tier in enumerate(choices) for name in (tier if isinstance(tier, list) else [tier])}


def better(new, old):
    return sum(one < other for one, other in zip(new, old, strict=True))


def dominates(new, old):
    return better(new, old) > 0 and better(old, new) == 0


def placed(held):
    return sum(rank < inf for rank in held)


def most_improvers(held, outcomes):
    return max(better(other, held) for other in outcomes)
