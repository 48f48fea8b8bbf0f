"""Why some agents hold nothing that they listed, and why some objects stay closed."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from kstable.criteria.improvers import count_improvers
from kstable.graph.arrays import Array
from kstable.market.constraints import Barring, Rule
from kstable.market.errors import counted, quoted, some
from kstable.market.matching import Matching
from kstable.market.rules.conditions import Condition
from kstable.market.rules.group_minimum import GroupMinimum
from kstable.market.rules.minimum import Minimum, closed_sittings, sitting_minimums
from kstable.market.rules.quota import Quota
from kstable.market.rules.rule import PairRule, voters_in_words
from kstable.market.rules.together import Together, together_sets
from kstable.market.rules.unplaced import Unplaced

_MOST_AGENTS, _MOST_CAUSES, _NAMED = 200, 8, 10


def closures(matching: Matching) -> list[str]:
    """What stays closed, and which of that could never run."""
    data, closed = matching.data, closed_sittings(matching)
    if not closed:
        return []
    least = sitting_minimums(data, data.rules_of(Minimum))
    seats = data.seats.capacity if data.times is None else data.times.seats
    names = some(list(map(data.sitting_name, closed)), _NAMED)
    small = [
        f"{quoted(data.sitting_name(one))} has {counted(int(seats[one]), 'seat')}, and its minimum is {least[one]:,}."
        for one in closed
        if least[one] > seats[one]
    ]
    more = [f"{len(small) - _NAMED:,} more have too few seats."] * (len(small) > _NAMED)
    return [f"Closed, with nobody in {'it' if len(closed) == 1 else 'them'}: {names}.", *small[:_NAMED], *more]


def causes_off_list(matching: Matching) -> list[str]:
    """A sentence for each cause, with those whom it befell."""
    if matching.data.both_ends_vote:
        return []
    causes, voters = _Causes(matching), matching.unacceptable[:_MOST_AGENTS].tolist()
    agents = matching.data.agent_of(np.array(voters, np.int64)).tolist()
    found = (causes.off_list(voter, agent) for voter, agent in zip(voters, agents, strict=True))
    return _by_cause(matching, dict(zip(agents, found, strict=True)), "For {}, {}.")


def causes_unplaced(matching: Matching) -> list[str]:
    """The same for those whom the rules leave with nothing."""
    data = matching.data
    if data.both_ends_vote or not data.rules:
        return []
    causes, agents = _Causes(matching), matching.left_out()
    is_named = np.isin(agents, [agent for rule in data.rules_of(Together) for agent in rule.agents])
    agents = np.append(agents[is_named], agents[~is_named])[:_MOST_AGENTS]
    return _by_cause(matching, {agent: causes.of_rules(agent) for agent in agents.tolist()}, "No place for {}: {}.")


def _by_cause(matching: Matching, causes: dict[int, str], form: str) -> list[str]:
    whom = defaultdict[str, list[int]](list)
    for agent, cause in causes.items():
        whom[cause].append(agent)
    said = [
        form.format(some([matching.data.called[agent] for agent in agents]), cause)
        for cause, agents in whom.items()
        if cause
    ]
    return said[:_MOST_CAUSES] + [f"{len(said) - _MOST_CAUSES:,} more rules do the like."] * (len(said) > _MOST_CAUSES)


class _Causes:
    def __init__(self, matching: Matching) -> None:
        self._matching, self._data = matching, matching.data
        self._binding = [rule for rule in matching.data.rules if not (isinstance(rule, Barring) or rule.is_aim)]

    @cached_property
    def _is_largest(self) -> bool:
        """If as many are on their lists as seats and bans allow, no other rule is to blame."""
        matching, data = self._matching, self._data
        if data.has_several_places:
            return True
        return bool(matching.size - matching.is_pinned.sum() >= count_improvers(data.csr, data.nobody_placed()))

    @cached_property
    def _sets(self) -> Array:
        return together_sets(self._data.rules_of(Together), len(self._data.agents))

    def _listed(self, agent: int) -> Array:
        return self._data.acceptable.lists.rows(np.array([agent])).item

    def _open(self, agent: int) -> Array:
        listed = self._listed(agent)
        return np.asarray(listed[self._data.is_open(np.full(len(listed), agent), listed)])

    def off_list(self, voter: int, agent: int) -> str:
        if self._matching.is_pinned[voter]:
            return "that is a pin"
        if not len(self._listed(agent)):
            return "no choice accepts them" if self._data.stated.lengths[agent] else "no choice was listed"
        return self.of_rules(agent) or "their choices have too few seats" * self._lacks_seats(agent)

    def _lacks_seats(self, agent: int) -> bool:
        data, matching = self._data, self._matching
        if not data.has_several_places:
            return self._is_largest
        wanted = np.setdiff1d(self._open(agent), matching.partner[slice(*data.first_place[agent : agent + 2])])
        return len(wanted) > 0 and bool((matching.load[wanted] >= data.seats.capacity[wanted]).all())

    def of_rules(self, agent: int) -> str:
        """Nothing where no rule is to blame."""
        listed, left = self._listed(agent), self._open(agent)
        if len(listed) and not len(left):
            own = np.full(len(listed), agent)
            rules: list[Rule] = [
                r for r in self._data.rules if isinstance(r, Condition) and not r.allows(own, listed).all()
            ]
            rules += [rule for rule in self._data.rules_of(PairRule) if rule.agent == agent and rule.place in listed]
            rules += [rule for rule in self._data.rules_of(Unplaced) if agent in rule.agents]
            return f"every choice is ruled out: {self._words(rules)}"
        if self._sets[agent] >= 0 and (cause := self._of_togetherness(np.flatnonzero(self._sets == self._sets[agent]))):
            return cause
        rules = self._bearing(agent, left) if len(left) and self._binding and not self._is_largest else []
        return f"this bears on it: {self._words(rules[:3])}" if rules else ""

    def _of_togetherness(self, members: Array) -> str:
        data = self._data
        if self._matching.is_pinned[members].any():
            return ""
        shared = set.intersection(*(set(self._open(member).tolist()) for member in members.tolist()))
        demand = f"{voters_in_words(data, members.tolist())} must be together"
        if not shared:
            return f"{demand}, and they share no choice"
        if data.seats.capacity[list(shared)].max() < len(members):
            return f"{demand}, and no choice that they share has {len(members):,} seats"
        return ""

    def _bearing(self, agent: int, left: Array) -> list[Rule]:
        load, held, group = self._matching.load, self._matching.partner[agent], self._data.seats.group

        def bears(rule: Rule) -> bool:
            if isinstance(rule, Minimum):
                return (rule.place in left and not load[rule.place]) or (
                    rule.place == held and load[held] == rule.least
                )
            if isinstance(rule, GroupMinimum):
                return bool(held >= 0 and rule.group == group[held])
            return agent in rule.named_agents or (isinstance(rule, Quota) and bool(rule.least) and not load[left].all())

        return sorted(filter(bears, self._binding), key=lambda rule: agent not in rule.named_agents)

    def _words(self, rules: list[Rule]) -> str:
        return "; ".join(rule.words(self._data) for rule in rules)
