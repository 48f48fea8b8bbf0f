"""The parts of the search, each against a slower method, and the promises of a whole run."""

import itertools
import math
import os
import signal
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import Plain, placed
from scipy.optimize import linprog
from scipy.sparse import csr_array
from strategies import MODELS, markets, matched_markets

import kstable
from kstable import Market
from kstable.criteria.improvers import count_improvers, extend
from kstable.market.matching import partners
from kstable.market.rules.max_size import MaxSize
from kstable.search import parameters
from kstable.search.core.portfolio import Incumbent, Portfolio, TimeBudget
from kstable.search.formulate import pose
from kstable.search.heuristics.anneal_pairs import PairAnnealer
from kstable.search.heuristics.anneal_seats import SeatAnnealer
from kstable.search.presolve.truncation import truncations
from kstable.search.solution import Settings
from kstable.search.solve import search
from kstable.search.stages.state import Job
from kstable.search.stages.ways import keep_rules


def posed(market, max_size):
    return keep_rules(Job.begun(market.data, Settings(wishes=(MaxSize(),) * max_size))).problem


def contested(model, agents, seed, **options):
    return kstable.generate(model, agents, culture="plackett-luce", skew=1, seed=seed, **{"length": 4, **options})


@pytest.mark.parametrize("max_size", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_no_bound_exceeds_the_optimum(model, max_size):
    @given(markets(model, most=6))
    def holds(plain):
        problem, optimum = posed(plain.market(), max_size), plain.optimum(max_size)
        assert problem.first_bound() <= optimum
        for truncation in truncations(problem) if problem.entries else ():
            relaxation = truncation.problem.relaxation(truncation.component, False)
            for iterations in (20, 400, 200):
                relaxation.advance(iterations)
                assert relaxation.bounds().clip(0).sum() <= optimum

    holds()


def test_three_contested_roommates_in_a_ring_give_only_one_improver():
    lists = {"a": ["b", "x", "c"], "b": ["c", "y", "a"], "c": ["a", "z", "b"], "x": ["a"], "y": ["b"], "z": ["c"]}
    plain = Plain({"model": "roommates", "preferences": lists})
    assert pose(plain.market().data).first_bound() == plain.optimum() == 1


@pytest.mark.parametrize("seed", range(3))
def test_the_pair_relaxation_reaches_what_highs_finds(seed):
    market = contested("marriage", 25, seed, ties=0.2)
    problem, lists = pose(market.data), market.data.csr.lists
    relaxation = problem.relaxation(np.zeros(market.voters, int), False)
    relaxation.advance(4000)
    rank = [
        dict(zip(lists.item[a:b].tolist(), lists.rank[a:b], strict=True)) for a, b in itertools.pairwise(lists.start)
    ]
    options = [(u, h, price) for u, row in enumerate(rank) for h in [*row, None] for price in range(3)]
    pairs = [(u, v) for u, row in enumerate(rank) for v in row]

    def prefers(u, v, h):
        return bool(rank[u][v] < rank[u].get(h, math.inf))

    def pays(v, u, h, price):
        return h != u and (price == 2 or (price == 1 and not prefers(v, u, h)))

    wishes = [
        [(w == u and p == 0 and prefers(u, v, h)) - (w == v and pays(v, u, h, p)) for w, h, p in options]
        for u, v in np.array(pairs).tolist()
    ]
    links = [[int((w, h) == (u, v)) - int((w, h) == (v, u)) for w, h, _ in options] for u, v in pairs]
    ones = [[w == u for w, _, _ in options] for u in range(len(rank))]
    costs = [price for *_, price in options]
    exact = linprog(costs, wishes, [0] * len(pairs), links + ones, [0] * len(pairs) + [1] * len(rank))
    assert relaxation.estimate() == pytest.approx(exact.fun, abs=0.02)
    assert relaxation.bounds().sum() == math.ceil(exact.fun - 0.02)


def test_the_seat_relaxation_reaches_what_highs_finds():
    *_, whole = truncations(pose(contested("house", 60, 1).data))
    relaxation = whole.problem.relaxation(whole.component, False)
    relaxation.advance(3000)
    lp = relaxation.programme
    rows = csr_array((lp.coefficient, lp.variable, lp.start), shape=(len(lp.limit), len(lp.cost)))
    exact = linprog(
        lp.cost, rows[~lp.exact], lp.limit[~lp.exact], rows[lp.exact], lp.limit[lp.exact], np.c_[0 * lp.upper, lp.upper]
    )
    assert relaxation.estimate() == pytest.approx(exact.fun + lp.offset.sum(), abs=0.01)
    assert relaxation.bounds().sum() >= math.ceil(exact.fun + lp.offset.sum() - 0.01)


@pytest.mark.parametrize("model", MODELS)
def test_an_annealers_cost_is_reached_by_a_real_matching(model):
    @given(st.integers(0, 10**6))
    def holds(seed):
        seats = {"seats": 1 + seed % 3, "groups": seed % 2 * 5} if model in ("house", "admissions") else {}
        data = contested(model, 40, seed, ties=0.2, **seats).data
        domain = pose(data).domain
        market = domain.market
        annealer = SeatAnnealer(market, seed) if seats else PairAnnealer(domain, seed, False)
        annealer.restart(extend(market))
        if annealer.size:
            annealer.run(0.0, 30_000, 0)
        cost, partner = annealer.cost, annealer._state.seat.copy() if seats else annealer.matching()
        size, own = len(data.agents), domain.undrawn(partner)
        assert np.array_equal(partners(data, np.arange(size), np.maximum(own[:size] - data.object_offset, -1)), own)
        assert count_improvers(market, partner) * (1 if seats or market.side is not None else 2) <= cost

    holds()


@pytest.mark.parametrize("max_size", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_local_search_finds_the_proven_optimum_of_middling_markets(model, max_size):
    market = contested(model, 24, 5, **({"seats": 2, "groups": 3} if model == "admissions" else {}))
    proven = kstable.solve(market, max_size=max_size, method="exact", time_limit=300)
    settings = Settings(proven.improvers + 1, (MaxSize(),) * max_size, "local", effort=20)
    assert proven.optimal
    assert search(market.data, settings, [], with_mechanisms=False).improvers == proven.improvers


@pytest.mark.parametrize("seed", range(6))
def test_branching_on_the_relaxation_agrees_with_cp_sat(monkeypatch, seed):
    market = contested("house", 120, seed, seats=8, length=6, ties=0.1, groups=seed % 2 * 4)
    by_cp_sat = kstable.solve(market, max_size=seed % 3 == 0, method="exact", time_limit=300)
    for name in ("SMALL", "LARGEST_EXACT", "ENTRIES_PER_OBJECT"):
        monkeypatch.setattr(parameters, name, 1)
    by_branching = kstable.solve(market, max_size=seed % 3 == 0, method="exact", time_limit=300)
    assert by_branching.lower_bound == by_branching.improvers == by_cp_sat.lower_bound == by_cp_sat.improvers


def test_a_run_that_ends_early_repeats(monkeypatch):
    monkeypatch.setattr(parameters, "MOST_TIE_EFFORT", 2)
    market = contested("house", 600, 2, seats=20, length=6)
    first, *others = (kstable.solve(market, seed=4, time_limit=limit) for limit in (300, 400, 500))
    assert first.optimal
    assert all(other.matching == first.matching for other in others)


def test_a_lottery_decides_among_equals():
    market = Market.house({agent: ["x", "y"] for agent in "abc"})
    winners = Counter(
        agent
        for seed in range(90)
        for agent, place in kstable.solve(market, seed=seed).matching.items()
        if place == "x"
    )
    assert min(winners[agent] for agent in "abc") >= 18


@pytest.mark.parametrize("model", MODELS)
def test_with_no_time_it_is_still_as_good_as_the_guarantee_and_first_come(model):
    market = contested(model, 300, 1, length=8)
    best = kstable.solve(market, time_limit=0)
    assert best.improvers <= kstable.solve(market, method="guarantee").improvers
    assert best.improvers <= count_improvers(market.data.csr, extend(market.data.csr))
    assert kstable.solve(market, k=best.improvers, time_limit=0).answer == "unknown"


def test_no_search_starts_once_the_deadline_has_passed():
    start, started = Incumbent(np.array([-1]), 1), []
    assert Portfolio(start, None, TimeBudget(-math.inf)).run([started.append]) is start
    assert not started
    Portfolio(start, None, TimeBudget(math.inf)).run([started.append])
    assert len(started) == 1


def test_ctrl_c_returns_the_best_so_far():
    market, seen = kstable.generate("marriage", 400, length=8), []

    def interrupt_after_a_gain(now):
        seen.append(now.best)
        if now.best < seen[0]:
            os.kill(os.getpid(), signal.SIGINT)

    best = kstable.solve(market, time_limit=300, progress=interrupt_after_a_gain)
    assert best.interrupted
    assert best.lower_bound < best.improvers <= seen[-1] < seen[0]


@pytest.mark.parametrize("max_size", [False, True])
def test_rebalancing_never_raises_the_improvers_or_loses_the_size(max_size):
    @given(matched_markets("house"))
    def holds(case):
        market = case[0].market()
        problem = posed(market, max_size)
        before = problem.completed(problem.domain.drawn(kstable.audit(market, case[1]).matching.open_part()))
        after = kstable.Matching(market.data, problem.domain.undrawn(problem.polished(before, is_free=True)))
        assert case[0].improvers(dict(after)) <= problem.improvement(before).improvers
        assert case[0].pareto_optimal(dict(after))
        assert len(after) == max(map(placed, case[0].outcomes())) or not max_size

    holds()


@given(st.lists(st.lists(st.integers(0, 3), min_size=1, max_size=2), min_size=1, max_size=3), st.integers(1, 5))
def test_identical_lists_are_settled_without_a_search(tiers, agents):
    seats = {f"o{tier}{place}": count for tier, row in enumerate(tiers) for place, count in enumerate(row)}
    ranking = [[f"o{tier}{place}" for place in range(len(row))] for tier, row in enumerate(tiers)]
    plain = Plain({"model": "house", "preferences": {f"a{i}": ranking for i in range(agents)}, "capacities": seats})
    assert pose(plain.market().data).first_bound() == plain.optimum()
