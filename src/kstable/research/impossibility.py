"""Is there a method for house allocation that always returns the fewest improvers, and is strategy-proof?

A profile gives each agent a strict list, which may be incomplete. A method picks one optimal matching for each profile.
For two profiles that differ in one agent's list, that agent must not prefer, by either list, what the other gives it.
"""

from collections.abc import Iterable, Sequence
from itertools import permutations, product
from typing import TypeAlias

Profile: TypeAlias = tuple[tuple[int, ...], ...]
Outcome: TypeAlias = tuple[int | None, ...]


def all_profiles(agents: int, objects: int) -> list[Profile]:
    lists = [order for length in range(objects + 1) for order in permutations(range(objects), length)]
    return list(product(lists, repeat=agents))


def _rank(order: tuple[int, ...], place: int | None) -> int:
    return order.index(place) if place in order else len(order)


def improvers(profile: Profile) -> dict[Outcome, int]:
    """Of each matching."""
    matchings = [
        outcome
        for outcome in product(*((*order, None) for order in profile))
        if len(held := [place for place in outcome if place is not None]) == len(set(held))
    ]
    ranks = [list(map(_rank, profile, outcome)) for outcome in matchings]
    return {
        outcome: max(sum(map(int.__lt__, other, own)) for other in ranks)
        for outcome, own in zip(matchings, ranks, strict=True)
    }


def optimal_matchings(profile: Profile) -> list[Outcome]:
    counts = improvers(profile)
    fewest = min(counts.values())
    return [outcome for outcome, count in counts.items() if count == fewest]


def find_method(profiles: Iterable[Profile]) -> dict[Profile, Outcome] | None:
    """A strategy-proof choice of an optimal matching for each profile. None if it is proven that there is none."""
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    picks = {
        profile: {outcome: model.new_bool_var("") for outcome in optimal_matchings(profile)} for profile in profiles
    }
    neighbours: dict[tuple[int, Profile], list[Profile]] = {}
    for profile, pick in picks.items():
        model.add_exactly_one(pick.values())
        for agent in range(len(profile)):
            neighbours.setdefault((agent, profile[:agent] + profile[agent + 1 :]), []).append(profile)
    for (agent, _), alike in neighbours.items():
        for truth, lie in permutations(alike, 2):
            for honest, is_picked in picks[truth].items():
                held = _rank(truth[agent], honest[agent])
                if gains := [
                    pick for outcome, pick in picks[lie].items() if _rank(truth[agent], outcome[agent]) < held
                ]:
                    model.add_at_most_one([is_picked, *gains])
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return None
    if status != cp_model.OPTIMAL:
        raise RuntimeError("CP-SAT did not settle it")
    return {profile: next(one for one in pick if solver.value(pick[one])) for profile, pick in picks.items()}


def contradiction(profiles: Sequence[Profile]) -> list[Profile]:
    """Some of these profiles that admit no such method, of which none can be spared. Earlier ones are dropped first."""
    kept = list(profiles)
    for profile in profiles:
        if find_method(rest := [other for other in kept if other != profile]) is None:
            kept = rest
    return kept
