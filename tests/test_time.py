"""Markets in parts, the one clock, and what Ctrl-C must not lose. Work is counted here, never time."""

import io
import math
import os
import random
import signal
import time
from contextlib import nullcontext
from pathlib import Path

import networkx
import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import kstable
from kstable import Market
from kstable.formats.containers import workbook_writer
from kstable.graph import clock, costs
from kstable.graph.circulation import cheapest_flow
from kstable.search import parameters
from kstable.search.bounds.branching import Tree
from kstable.search.compare import NO_TIME
from kstable.search.core.portfolio import Incumbent, Portfolio, TimeBudget, Worker
from kstable.search.core.programme import Builder, Term
from kstable.search.formulate import pose
from kstable.search.models.cpsat import Task, minimise


def town(seed, agents=90, seats=6, length=5, model="house", **more):
    return kstable.generate(
        model, agents, culture="plackett-luce", skew=1, seats=seats, length=length, seed=seed, **more
    )


@pytest.fixture
def as_if_large(monkeypatch):
    for name in ("SMALL", "LARGEST_EXACT", "ENTRIES_PER_OBJECT", "SPLIT_ENTRIES_PER_OBJECT"):
        monkeypatch.setattr(parameters, name, 1)
    monkeypatch.setattr(parameters, "MOST_TIE_EFFORT", 0.2)


def test_the_cheapest_flow_is_that_of_networkx(examples):
    for seed in range(examples * 3):
        draw, graph = np.random.default_rng(seed), networkx.MultiDiGraph()
        nodes, arcs = draw.integers(2, 12), draw.integers(1, 60)
        tail, room, cost = draw.integers(nodes, size=arcs), draw.integers(5, size=arcs), draw.integers(9, size=arcs)
        head, supply = (tail + draw.integers(1, nodes, size=arcs)) % nodes, draw.integers(-2, 3, size=nodes)
        supply[0] -= supply.sum()
        graph.add_nodes_from((node, {"demand": -own}) for node, own in enumerate(supply.tolist()))
        for u, v, most, price in np.column_stack([tail, head, room, cost]).tolist():
            graph.add_edge(u, v, capacity=most, weight=price)
        if (flow := cheapest_flow(tail, head, room, cost, supply)) is None:
            with pytest.raises(networkx.NetworkXUnfeasible):
                networkx.network_simplex(graph)
            continue
        assert ((flow >= 0) & (flow <= room)).all() and flow.dot(cost) == networkx.network_simplex(graph)[0]
        assert (np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes) == supply).all()


@pytest.mark.parametrize("wishes", [{"place_all": True}, {"mean_rank": "+5%"}, {"worst_rank": "best"}], ids=str)
def test_either_flow_gives_the_same_figures(monkeypatch, wishes):
    def figures():
        table = kstable.compare(town(1, 40, 4, groups=3, group_share=1), **wishes)
        assert table.best.optimal
        return table.best.improvers, table.best.total_rank, table.rows[0].unpopularity_margin

    by_library = figures()
    monkeypatch.setattr(costs, "LIBRARY_ARCS", 0)
    assert figures() == by_library


def test_a_country_is_the_sum_of_its_towns_on_any_number_of_cores(request, monkeypatch):
    towns, lists = [town(seed, 48) for seed in range(6)], {}
    optimum = sum(kstable.solve(own, method="exact", time_limit=300).improvers for own in towns)
    request.getfixturevalue("as_if_large")
    for number, own in enumerate(towns):
        lists |= {f"{number}{a}": [f"{number}{o}" for o in row] for a, row in own.to_dict()["preferences"].items()}
    country, found = Market.house(lists, capacities=6), []
    for cores in (1, 4):
        monkeypatch.setattr("kstable.search.core.portfolio.cores", lambda cores=cores: cores)
        found.append(kstable.solve(country, effort=200, certify=True))
    assert (found[0].improvers, found[0].optimal, found[0].matching) == (optimum, True, found[1].matching)
    assert kstable.check(country, found[0].proof(), strict=True).certified_bound == optimum


def test_a_tree_that_is_handed_down_certifies_the_optimum(request, monkeypatch):
    markets = [town(seed, 60, 6, 10) for seed in range(5)]
    optima = [kstable.solve(market, method="exact", time_limit=300).improvers for market in markets]
    request.getfixturevalue("as_if_large")
    inherit, splits = Tree.inherit, []
    monkeypatch.setattr(parameters, "INHERITED_GAP_SHARE", 1000)
    monkeypatch.setattr(parameters, "PROMISING_GAP_SHARE", 1000)
    monkeypatch.setattr(Tree, "inherit", lambda tree, *given: (inherit(tree, *given), splits.append(tree.root.split)))
    for market, optimum in zip(markets, optima, strict=True):
        best = kstable.solve(market, method="exact", time_limit=300, certify=True)
        assert best.improvers == kstable.check(market, best.proof(), strict=True).certified_bound == optimum
    assert any(splits)


@pytest.mark.parametrize("minimums", [None, 3])
def test_more_work_is_never_worse(as_if_large, monkeypatch, minimums):
    monkeypatch.setattr(parameters, "COVER_WORK", 0.005)
    market = Market.house(town(3, 600, 4).to_dict()["preferences"], capacities=5, minimums=minimums)
    found = [kstable.solve(market, effort=effort).improvers for effort in (0.05, 0.1, 0.2, 0.4, 0.8)]
    assert found == sorted(found, reverse=True)


def test_a_worker_gives_up_building_a_relaxation_when_the_search_is_over():
    problem, built = pose(town(1).data), []

    def search(worker):
        worker.portfolio.over = True
        built.append(problem.relaxation(np.zeros(90, int), False))

    Portfolio(Incumbent(np.full(90, -1), 90), None, TimeBudget(math.inf)).run([search])
    assert not built


def test_a_settled_question_does_not_wait_for_a_library():
    stops = []

    def in_a_library(worker):
        with worker.stopping(lambda: stops.append(1)):
            while not stops:
                time.sleep(0.01)

    def proves(worker):
        worker.spend(1)
        worker.prove(5)

    assert Portfolio(Incumbent(np.array([-1]), 5), None, TimeBudget(math.inf)).run([in_a_library, proves]).bound == 5


def test_the_limit_began_before_the_search():
    market = town(2, 300, 3)
    with clock.ending_by(clock.now()):
        late = kstable.solve(market, time_limit=300)
    assert late.matching == kstable.solve(market, time_limit=0).matching and not late.optimal


def test_compare_marks_the_rows_that_it_had_no_time_for(monkeypatch):
    market, own = town(2), {"ours": {}}
    assert NO_TIME not in kstable.compare(market, own, time_limit=0).skipped.values()
    monkeypatch.setattr(parameters, "ALL_ROWS_ENTRIES", 0)
    table = kstable.compare(market, own, time_limit=0)
    assert ([row.name for row in table], table.skipped["rank-maximal"]) == (["ours", "solve"], NO_TIME)


@pytest.mark.parametrize(
    "step",
    [
        "kstable.formats.write.matching_bytes",
        "kstable.search.finalize.rule_figures",
        "kstable.search.one_sided.pareto_optimal",
        "kstable.search.stages.ties.Portfolio",
    ],
)
def test_ctrl_c_after_the_search_loses_nothing(run, monkeypatch, step):
    module, _, name = step.rpartition(".")
    plain = getattr(__import__(module, fromlist=[name]), name)
    kstable.write(market := town(1, 30, 3), "market.json")

    def disturbed(*given):
        os.kill(os.getpid(), signal.SIGINT)
        return plain(*given)

    monkeypatch.setattr(step, disturbed)
    status, said, _ = run("solve", "market.json", "-o", "found.xlsx")
    improvers = kstable.audit(market, kstable.read_matching(market, Path("found.xlsx"))).improvers
    assert (status, f" {improvers} of 30" in said, "proven optimal" in said) == (0, True, True)


def test_a_long_sheet_holds_the_same_as_a_short_one(monkeypatch):
    words = ["=1+1", " a ", "<b>&amp;", "_x0041_", "a\x01b", "one\ntwo", "Zoë 🐝", "007", "", 3, 2.5, "]]>"]
    rows = [["name", "more", "last"], *(random.Random(n).sample(words, 1 + n % 3) for n in range(60)), ["end"]]

    def read_back():
        book = CalamineWorkbook.from_filelike(
            io.BytesIO(workbook_writer.workbook_bytes({"a": rows[:3], "b": rows}, {}))
        )
        return [book.get_sheet_by_name(name, load_merged_cells=False).to_python() for name in "ab"]

    short = read_back()
    monkeypatch.setattr(workbook_writer, "LONG_SHEET_ROWS", 5)
    monkeypatch.setattr("kstable.formats.containers.workbook_rows._BATCH_ROWS", 7)
    assert read_back() == short and len(short[1]) == len(rows)


def test_an_annealer_with_nothing_to_move_still_stops(monkeypatch):
    monkeypatch.setattr(parameters, "SLOW_FLOW_SIDE", 1)
    market = Market.house({"a": ["x", "y"], "b": ["y", "z"], "c": ["x"]})
    assert kstable.solve(market, max_size=True, method="local", effort=0.05).placed == 3


def test_a_solver_that_is_stopped_at_once_proves_nothing(monkeypatch):
    model = Builder()
    model.at_most(np.array([3]), Term(1, model.variables(np.zeros(1, int), 5, -1)))
    worker = Worker(Portfolio(Incumbent(np.array([-1]), 9), None, TimeBudget(math.inf)), 0)
    problem = model.finish(np.zeros(1, int)), Task(-9, 5, 1, False), (np.zeros(0, int),) * 2, worker
    assert minimise(*problem).bound == -3
    monkeypatch.setattr(Worker, "stopping", lambda _, stop: nullcontext(stop()))
    assert minimise(*problem).bound <= -3


@pytest.mark.parametrize("model", ["house", "marriage", "roommates"])
def test_two_cases_that_are_solved_side_by_side_write_to_nothing_in_common(model):
    def arrays(relaxation):
        parts = (part if isinstance(part, tuple) else [part] for part in vars(relaxation).values())
        return [array for part in parts for array in part if isinstance(array, np.ndarray)]

    market = town(1, 40, 1, model=model)
    root = pose(market.data).relaxation(np.zeros(market.voters, int), True)
    root.advance(500)
    _, no, yes = root.split()
    before = [array.copy() for array in arrays(no)]
    yes.advance(200)
    assert all(map(np.array_equal, before, arrays(no)))
