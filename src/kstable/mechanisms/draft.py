"""Several places each: agents pick in turn, or as many places as possible are filled."""

from collections import defaultdict
from typing import Any

import numpy as np

from kstable.graph.arrays import Array, filled, indices, totals
from kstable.graph.jit import Kernel, helper
from kstable.market.choices import Choices
from kstable.mechanisms.outcome import NoMatching

_MOST_EFFORT = 3.0  # CP-SAT's deterministic seconds, for the largest timetable.
_LARGEST_EXACT = 20_000  # Entries.


def one_after_another(choices: Choices, order: Array) -> Array:
    """Each agent in turn takes all its places."""
    return picked(choices, np.repeat(order, _most_picks(choices)[order]))


def draft(choices: Choices, order: Array) -> Array:
    """Each agent takes one object a turn, and the order reverses each round."""
    picks = _most_picks(choices)
    rounds = [order[picks[order] > turn][:: -1 if turn % 2 else 1] for turn in range(int(picks.max(initial=0)))]
    return picked(choices, np.concatenate([order[:0], *rounds]))


def _most_picks(choices: Choices) -> Array:
    return np.minimum(choices.places, np.diff(choices.start))


def picked(choices: Choices, turns: Array, first: Array | None = None, allowed: Array | None = None) -> Array:
    """At each turn an agent takes its best object that still fits, in the sitting with the most free seats.

    Before that, the pins are seated, and the entries that the timetable `first` holds, in its sittings if they fit.
    """
    entries = len(choices.item)
    first, allowed = (
        filled(entries, -1) if first is None else first,
        np.ones(entries, np.bool_) if allowed is None else allowed,
    )
    early = np.append(np.flatnonzero(choices.is_pinned), np.flatnonzero((first >= 0) & ~choices.is_pinned & allowed))
    chosen, left = filled(entries, -1), choices.places.astype(np.int64)
    state = chosen, left, choices.seats.copy(), choices.limit.copy()
    _pick.sized(entries + len(turns))(choices, indices(early), indices(first), indices(turns), allowed, *state)
    return chosen


@Kernel
def _pick(
    choices: Choices,
    early: Array,
    first: Array,
    turns: Array,
    allowed: Array,
    chosen: Array,
    left: Array,
    free: Array,
    room: Array,
) -> None:
    for position in range(len(early) + len(turns)):
        if position < len(early):
            low, high = early[position], early[position] + 1
        else:
            low, high = choices.start[turns[position - len(early)]], choices.start[turns[position - len(early)] + 1]
        best, best_sitting = -1, -1
        for entry in range(low, high):
            if best >= 0 and choices.rank[entry] > choices.rank[best]:
                break
            place = choices.item[entry]
            is_open = chosen[entry] < 0 and (allowed[entry] or choices.is_pinned[entry])
            if not (is_open and left[choices.agent[entry]] > 0 and room[choices.group[place]] > 0):
                continue
            for sitting in range(choices.first_sitting[place], choices.first_sitting[place + 1]):
                is_kept = best >= 0 and best_sitting == first[best]
                is_better = best < 0 or sitting == first[entry] or (free[sitting] > free[best_sitting] and not is_kept)
                if free[sitting] > 0 and is_better and not _clashes(choices, chosen, choices.agent[entry], sitting):
                    best, best_sitting = entry, sitting
        if best >= 0:
            chosen[best] = best_sitting
            left[choices.agent[best]] -= 1
            free[best_sitting] -= 1
            room[choices.group[choices.item[best]]] -= 1


@helper
def _clashes(choices: Choices, chosen: Array, agent: int, sitting: int) -> bool:
    for entry in range(choices.start[agent], choices.start[agent + 1]):
        if chosen[entry] >= 0 and choices.clash[choices.pattern[chosen[entry]], choices.pattern[sitting]]:
            return True
    return False


def cheapest_largest(choices: Choices, cost: Array, allowed: Array) -> Array:
    """The entries of a largest matching at least cost, with the pins, and with no regard for times."""
    from ortools.graph.python import min_cost_flow

    agents, objects, groups = len(choices.places), len(choices.group), len(choices.limit)
    pins, entries = np.flatnonzero(choices.is_pinned), np.flatnonzero(allowed & ~choices.is_pinned)
    pinned = np.bincount(choices.item[pins], minlength=objects)
    seats = totals(choices.object_of_sitting, choices.seats, objects) - pinned
    supply = choices.places - np.bincount(choices.agent[pins], minlength=agents)
    sink, network = agents + objects + groups, min_cost_flow.SimpleMinCostFlow()
    tail = np.concatenate([choices.agent[entries], np.arange(agents, sink)])
    head = np.concatenate([agents + choices.item[entries], agents + objects + choices.group, np.full(groups, sink)])
    room = np.concatenate(
        [np.ones(len(entries), np.int64), seats, choices.limit - totals(choices.group, pinned, groups)]
    )
    costs = np.append(cost[entries], np.zeros(objects + groups, np.int64)).astype(np.int64)
    arcs = network.add_arcs_with_capacity_and_unit_cost(indices(tail), indices(head), room.clip(0, supply.sum()), costs)
    network.set_nodes_supplies(indices(np.append(np.arange(agents), sink)), np.append(supply, -supply.sum()))
    if (status := network.solve_max_flow_with_min_cost()) != network.OPTIMAL:
        raise RuntimeError(f"The minimum-cost flow failed with status {status}")
    return np.append(pins, entries[network.flows(arcs[: len(entries)]) > 0])


def largest_timetable(choices: Choices, order: Array) -> Array:
    """Without times it has the least total rank. With them it is NP-hard, so there may be none to offer."""
    first = filled(len(choices.item), -1)
    entries = cheapest_largest(choices, choices.rank, np.ones(len(first), np.bool_))
    first[entries] = choices.first_sitting[choices.item[entries]]
    turns = np.repeat(order, _most_picks(choices)[order])
    chosen = max(picked(choices, turns, first), draft(choices, order), key=lambda one: np.count_nonzero(one >= 0))
    if np.count_nonzero(chosen >= 0) == len(entries):
        return chosen
    if len(first) > _LARGEST_EXACT or (found := _largest_by_search(choices, chosen)) is None:
        raise NoMatching(
            "with these times, no timetable was proven to be the largest, though the search can look for one"
        )
    return found


def _largest_by_search(choices: Choices, known: Array) -> Array | None:
    from ortools.sat.python import cp_model

    model, solver, most = cp_model.CpModel(), cp_model.CpSolver(), dict[tuple[str, int, int], int]()
    sits, sharing = {}, defaultdict[tuple[str, int, int], list[Any]](list)
    for entry, (agent, place) in enumerate(zip(choices.agent.tolist(), choices.item.tolist(), strict=True)):
        for sitting in range(choices.first_sitting[place], choices.first_sitting[place + 1]):
            sits[entry, sitting] = variable = model.new_bool_var("")
            model.add_hint(variable, bool(known[entry] == sitting))
            limits = {("entry", entry, 0): 1, ("agent", agent, 0): choices.places[agent]}
            limits |= {("sitting", sitting, 0): choices.seats[sitting]}
            limits |= {("group", choices.group[place], 0): choices.limit[choices.group[place]]}
            limits |= {
                ("time", agent, time): 1 for time in choices.time[slice(*choices.first_time[sitting : sitting + 2])]
            }
            most |= limits
            for key in limits:
                sharing[key].append(variable)
    for key, variables in sharing.items():
        is_pin = key[0] == "entry" and choices.is_pinned[key[1]]
        model.add_linear_constraint(sum(variables), int(is_pin), int(most[key]))
    model.maximize(sum(sits.values()))
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, _MOST_EFFORT
    solver.parameters.linearization_level, solver.parameters.catch_sigint_signal = 2, False
    if solver.solve(model) != cp_model.OPTIMAL:
        return None
    chosen = filled(len(known), -1)
    for (entry, sitting), variable in sits.items():
        chosen[entry] = sitting if solver.value(variable) else chosen[entry]
    return chosen
