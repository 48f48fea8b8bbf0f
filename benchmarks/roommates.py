"""The two-thirds construction, and the search among roommates."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import kstable
from benchmarks.markets import files
from benchmarks.measure import WORK, Table, run, timed
from kstable.mechanisms.partition import partition_matching
from kstable.mechanisms.two_thirds import two_thirds_matching

_SEEDS = range(1, 9)


def two_thirds() -> Table:
    """Each from the lists in memory to its matching. The growth is P9's, from the row above."""
    yield "Market", "Stable partition", "P9", "Ratio", "Growth", "Improvers", "P9's bound"
    before = None
    for name in ("roommates 100000 10 1", "roommates 1000000 10 1"):
        market = kstable.read(files(name).folder / "preferences.csv", model="roommates")
        peer = timed(partial(partition_matching, market.data.csr), repeats=9)[0]
        seconds, (mate, bound) = timed(partial(two_thirds_matching, market.data.csr), repeats=9)
        improvers = kstable.audit(market, kstable.Matching(market.data, mate)).improvers
        growth = "" if before is None else f"{seconds / before:.1f}"
        yield f"`{name}`", f"{peer:.3f} s", f"{seconds:.3f} s", f"{seconds / peer:.1f}", growth, improvers, bound
        before = seconds


def few() -> Table:
    """The whole `solve` command, with its limit of 30 s. That includes breaking ties, once the optimum is proven."""
    yield "Markets", "Tried", "Proven optimal", "Slowest"
    triangles = (files(f"triangles 30 {seed}").market for seed in _SEEDS)
    complete = (_saved(kstable.generate("roommates", 30 - seed % 2, seed=seed)) for seed in _SEEDS)
    for title, markets in (
        ("R12, 30 agents", _reduced_graphs(30)),
        ("`triangles 30`", triangles),
        ("Random complete lists, 29 or 30 agents", complete),
    ):
        runs = [run("kstable", "solve", *market, "--json") for market in markets]
        yield title, len(runs), sum(best.optimal for best in runs), f"{max(runs).seconds:.1f} s"


def _reduced_graphs(agents: int) -> Iterator[list[object]]:
    """One for each number of vertices and of edges."""
    for vertices in range(1, agents // 6 + 1):
        pairs = list(combinations(range(1, vertices + 1), 2))
        other_triangles = agents // 3 - 2 * vertices
        for edges in range(min(len(pairs), other_triangles) + 1):
            graph = {"vertices": vertices, "edges": pairs[:edges], "size": other_triangles - edges + 1}
            yield _saved(kstable.reduce(graph, "roommates", k="2/3").market)


def _saved(market: kstable.Market) -> list[object]:
    kstable.write(market, WORK / "roommates.json")
    return [WORK / "roommates.json"]


def many() -> Table:
    yield "Market", "`guarantee`", "Its promise", "Best in 30 s", "Bound"
    for name in ("roommates 500 10 1", "roommates 20000 10 1"):
        built = run("kstable", "solve", *files(name).market, "--method", "guarantee", "--json")
        best = run("kstable", "solve", *files(name).market, "--json")
        yield f"`{name}`", built.improvers, built.guaranteed, best.improvers, best.lower_bound
