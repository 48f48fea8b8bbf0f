"""Why some agents hold what they did not list."""

from collections import defaultdict

import numpy as np

from kstable.criteria.improvers import count_improvers
from kstable.market.constraints import Barring, Rule
from kstable.market.errors import some
from kstable.market.matching import Matching
from kstable.market.rules.conditions import Condition
from kstable.market.rules.group_minimum import GroupMinimum
from kstable.market.rules.minimum import Minimum
from kstable.market.rules.rule import PairRule

_MOST_AGENTS, _MOST_CAUSES = 200, 8


def causes_off_list(matching: Matching) -> list[str]:
    """A sentence for each cause, with those whom it befell."""
    data, whom = matching.data, defaultdict[str, list[int]](list)
    if data.both_ends_vote:
        return []
    voters = matching.unacceptable[:_MOST_AGENTS]
    # If as many are on their lists as seats and bans allow, no other rule is to blame.
    is_largest = data.has_several_places or (
        matching.size - np.count_nonzero(matching.is_pinned) >= count_improvers(data.flat, data.nobody_placed())
    )
    for voter, agent in zip(voters.tolist(), data.agent_of(voters).tolist(), strict=True):
        whom[_cause(matching, agent, bool(matching.is_pinned[voter]), bool(is_largest))].append(agent)
    said = [f"For {some(data.agents.at(agents))}, {cause}." for cause, agents in whom.items() if cause]
    return said[:_MOST_CAUSES] + [f"{len(said) - _MOST_CAUSES:,} more rules do the like."] * (len(said) > _MOST_CAUSES)


def _cause(matching: Matching, agent: int, is_pinned: bool, is_largest: bool) -> str:
    data = matching.data
    listed = data.acceptable.lists.rows(np.array([agent])).item
    if is_pinned:
        return "that is a pin"
    if not len(listed):
        return "no choice was listed" if not data.stated.lengths[agent] else "no choice accepts them"
    own = np.full(len(listed), agent)
    if not len(left := listed[data.is_open(own, listed)]):
        rules: list[Rule] = [r for r in data.rules if isinstance(r, Condition) and not r.allows(own, listed).all()]
        rules += [rule for rule in data.rules_of(PairRule) if rule.agent == agent and rule.place in listed]
        return f"every choice is ruled out: {'; '.join(rule.words(data) for rule in rules)}"
    if is_largest:
        return "their choices have too few seats"
    binding = [rule for rule in data.rules if not (isinstance(rule, Barring) or rule.is_aim)]
    rules = [rule for rule in binding if agent in rule.named_agents]
    rules += [
        rule for rule in binding if isinstance(rule, Minimum) and rule.place in left and not matching.load[rule.place]
    ]
    held = matching.partner[agent]
    rules += [r for r in binding if isinstance(r, Minimum) and r.place == held and matching.load[held] == r.least]
    rules += [r for r in binding if isinstance(r, GroupMinimum) and r.group == data.seats.group[held]]
    return f"this bears on it: {'; '.join(rule.words(data) for rule in rules[:3])}" if rules else ""
