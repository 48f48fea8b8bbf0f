"""A plain search for the trade-off: `python -m benchmarks.curve_peer FOLDER SECONDS`.

For each pair of weights it flips objects in and out of the cover, with one minimum-cost flow for each flip. It prints
the pairs of improvers and total rank that nothing else it found beats. It takes strict lists, and proves nothing.
"""

import csv
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

WEIGHTS = [(1, 10_000), (1, 1), (2, 1), (3, 1), (5, 1), (8, 1), (15, 1), (50, 1)]  # Of an improver, and of one rank.


class Market:
    def __init__(self, folder: Path) -> None:
        lists, seats = ([*csv.reader((folder / name).open())][1:] for name in ("preferences.csv", "capacities.csv"))
        number = {name: place for place, (name, _) in enumerate(seats)}
        entries = [(i, number[j], r) for i, row in enumerate(lists) for r, j in enumerate(filter(None, row[1:]), 1)]
        self.agent, self.item, self.rank = np.array(entries).T
        self.agents, self.seats = len(lists), np.array([int(count) for _, count in seats])

    def best_under(self, cover: Any, weights: tuple[int, int]) -> tuple[int, int]:
        agents, objects, never = self.agents, len(self.seats), self.rank.max() + 1
        outside = np.full(agents, never)
        np.minimum.at(outside, self.agent, np.where(cover[self.item], never, self.rank))
        contents = (self.rank <= outside[self.agent]) & (outside[self.agent] < never)
        flow, sink = SimpleMinCostFlow(), agents + objects
        cost = weights[0] * ~contents + weights[1] * self.rank
        arcs = flow.add_arcs_with_capacity_and_unit_cost(self.agent, agents + self.item, np.ones_like(cost), cost)
        flow.add_arcs_with_capacity_and_unit_cost(
            np.arange(agents, sink), np.full(objects, sink), self.seats, np.zeros(objects, int)
        )
        flow.set_nodes_supplies(np.append(np.arange(agents), sink), np.append(np.ones(agents, int), -agents))
        flow.solve_max_flow_with_min_cost()
        held = flow.flows(arcs) > 0
        return int(self.seats[cover].sum() + (outside < never).sum() - contents[held].sum()), int(self.rank[held].sum())


def frontier(market: Market, seconds: float) -> list[tuple[int, int]]:
    random, found, objects = np.random.default_rng(0), set(), len(market.seats)
    cover = np.bincount(market.item[market.rank == 1], minlength=objects) > 2 * market.seats
    wanted = np.flatnonzero(np.bincount(market.item, minlength=objects) > market.seats)
    for weights in WEIGHTS:
        end, best = time.monotonic() + seconds / len(WEIGHTS), market.best_under(cover, weights)
        found.add(best)
        while time.monotonic() < end and len(wanted):
            trial = cover.copy()
            trial[random.choice(wanted)] ^= True
            found.add(point := market.best_under(trial, weights))
            if np.dot(point, weights) <= np.dot(best, weights):
                cover, best = trial, point
    return [p for p in sorted(found) if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in found)]


if __name__ == "__main__":
    print(json.dumps(frontier(Market(Path(sys.argv[1])), float(sys.argv[2]))))
