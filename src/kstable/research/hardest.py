"""Search for small roommates markets with a large optimum.

Completing lists or breaking ties never lowers the optimum, so complete strict lists are enough. There only matchings
that leave at most one agent single matter, and there are at most 945 of them.
"""

from functools import cache

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.errors import InputError
from kstable.market.market import Market

STEPS = 3000
LARGEST = 10


def hardest_roommates(model: str, agents: int, culture: str, seed: int) -> Market:
    """Anneal from random lists, moving one entry at a time, towards a higher optimum that fewer matchings reach."""
    if model != "roommates" or not 2 <= agents <= LARGEST:
        raise InputError(f"The culture '{culture}' is for 2 to {LARGEST} roommates.")
    random, mates = np.random.default_rng(seed), _full_matchings(agents)
    lists = [[int(other) for other in random.permutation(agents) if other != agent] for agent in range(agents)]
    prefers = [_prefers(choices, mates[:, agent]) for agent, choices in enumerate(lists)]
    votes: Array = np.array(prefers).sum(axis=0, dtype=np.int8)
    score = best_score = _score(votes)
    best = list(lists)
    for step in range(STEPS):
        agent = int(random.integers(agents))
        choices = list(lists[agent])
        choices.insert(int(random.integers(agents - 1)), choices.pop(int(random.integers(agents - 1))))
        changed = _prefers(choices, mates[:, agent])
        trial = votes + changed - prefers[agent]
        if (trial_score := _score(trial))[1] >= score[1] + 0.1 * (1 - step / STEPS) * np.log(random.random()):
            lists[agent], prefers[agent], votes, score = choices, changed, trial, trial_score
            if score > best_score:
                best, best_score = list(lists), score
    return Market.roommates(
        {f"a{agent + 1}": [f"a{other + 1}" for other in choices] for agent, choices in enumerate(best)}
    )


def _prefers(choices: list[int], mate: Array) -> Array:
    """Whether this agent prefers the row's matching to the column's."""
    rank = np.full(len(choices) + 1, len(choices), np.int8)
    rank[choices] = np.arange(len(choices))
    held: Array = rank[mate]
    return np.less(held[:, None], held).view(np.int8)


def _score(votes: Array) -> tuple[int, float]:
    """The optimum, and a smooth form of it."""
    improvers = votes.max(axis=0)
    return int(improvers.min()), -float(np.log(np.exp(-3.0 * improvers).sum()))


@cache
def _full_matchings(agents: int) -> Array:
    """A row of mates for each matching; whoever is single is its own mate."""
    partial: list[dict[int, int]] = [{single: single} for single in range(agents)] if agents % 2 else [{}]
    for _ in range(agents // 2):
        free = [[agent for agent in range(agents) if agent not in mates] for mates in partial]
        partial = [
            mates | {first: other, other: first}
            for mates, (first, *rest) in zip(partial, free, strict=True)
            for other in rest
        ]
    return np.array([[mates[agent] for agent in range(agents)] for mates in partial])
