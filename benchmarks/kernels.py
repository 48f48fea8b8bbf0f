"""Where an audit's time goes, and each kernel alone beside the libraries on the same graph."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from ortools.graph.python import max_flow, min_cost_flow
from scipy import sparse

import kstable
from benchmarks import peer
from benchmarks.audits import HEADLINE
from benchmarks.markets import files
from benchmarks.measure import Table, timed
from kstable.graph.flow import maximum_flow
from kstable.graph.weighted import bipartite_matching, general_matching

UNMATCHED = ("house 100000 100000 1 10 1", "path house 100000", "complete house 3000")
LIBRARIES = ("SciPy", "OR-Tools", "rustworkx")


def against_libraries() -> Table:
    yield "Market", "Reading", "Our kernel", *LIBRARIES
    for name in (*HEADLINE[:3], "marriage 20000 10 1", HEADLINE[3], *UNMATCHED):
        model, folder = files(name)
        extra = {
            key: path for key in ("capacities", "other_side", "matching") if (path := folder / f"{key}.csv").exists()
        }
        reading, market = timed(partial(kstable.read, folder / "preferences.csv", model=model, **extra))
        if name in UNMATCHED:
            market.assigned = kstable.audit(market, {}).matching
        ours, rivals = _flow_calls(market) if model == "house" else _matching_calls(market)
        seconds, answer = timed(ours)
        results = {library: timed(call, repeats=1) for library, call in rivals.items()}
        assert all(found == answer for _, found in results.values())
        yield (
            f"`{name}`" + ", nobody placed" * (name in UNMATCHED),
            f"{reading:.2f} s",
            f"{seconds:.3f} s",
            *(f"{results[key][0]:.2f} s" if key in results else "" for key in LIBRARIES),
        )


def _wanted(market: Any) -> Any:
    lists = market.data.csr.lists
    return lists.keep(lists.rank < lists.spread(market.assigned.held))


def _flow_calls(market: Any) -> tuple[Callable[[], int], dict[str, Callable[[], int]]]:
    wanted, seats = _wanted(market), market.data.seats
    tail, head, room, source = peer.network(wanted.size, wanted.owners(), wanted.item, seats.capacity)

    def or_tools() -> int:
        network = max_flow.SimpleMaxFlow()
        network.add_arcs_with_capacity(tail, head, room)
        network.solve(source, source + 1)
        return int(network.optimal_flow())

    rivals = {"SciPy": lambda: peer.scipy_flow(tail, head, room, source), "OR-Tools": or_tools}
    return lambda: maximum_flow(wanted.start, wanted.item, seats).size, rivals


def _matching_calls(market: Any) -> tuple[Callable[[], int], dict[str, Callable[[], int]]]:
    wanted, size = _wanted(market), market.voters
    ends = np.minimum(wanted.owners(), wanted.item), np.maximum(wanted.owners(), wanted.item)
    weight = sparse.coo_array((np.ones(len(wanted.item)), ends), shape=(size, size)).tocsr()
    edges = weight.tocoo()
    graph = edges.row.astype(np.int32), edges.col.astype(np.int32), edges.data.astype(np.int8)
    rivals = {"rustworkx": lambda: peer.rustworkx_matching(weight)} if size <= 20_000 else {}  # It is quadratic.
    if market.model == "roommates":
        return lambda: general_matching(size, *graph).weight, rivals

    def or_tools() -> int:
        network, half = min_cost_flow.SimpleMinCostFlow(), size // 2
        tail, head = np.r_[graph[0], np.arange(size)], np.r_[graph[1], np.full(size, size)]
        network.add_arcs_with_capacity_and_unit_cost(
            tail, head, np.ones(len(tail), int), np.r_[-graph[2], np.zeros(size, int)]
        )
        network.set_nodes_supplies(np.r_[np.arange(half), size], np.r_[np.ones(half, int), -half])
        network.solve()
        return -int(network.optimal_cost())

    rivals |= {"SciPy": lambda: peer.scipy_matching(weight), "OR-Tools": or_tools}
    return lambda: bipartite_matching(market.data.csr.side, *graph).weight, rivals
