"""The construction P9, the reductions R12 and R13, and the exact search among a few roommates."""

from itertools import combinations, compress, permutations, product
from random import Random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import Plain, ranks
from strategies import markets, random_list

import kstable
from kstable import Market, Matching
from kstable.mechanisms.two_thirds import two_thirds_matching
from kstable.research.boundaries import at_one_half
from kstable.research.drafts import Draft
from kstable.research.sets import find_cover
from kstable.search import parameters
from kstable.search.bounds import partner_branching
from kstable.search.stages import improvers as improver_stages

randoms = st.randoms(use_true_random=True)


def improvers(lists, matching):
    """By NetworkX's heaviest matching."""
    rank = {agent: ranks(choices) for agent, choices in lists.items()}

    def envies(agent, other):
        return agent not in matching or rank[agent][other] < rank[agent][matching[agent]]

    graph = nx.Graph((u, v, {"weight": envies(u, v) + envies(v, u)}) for u in rank for v in rank[u])
    return sum(graph.edges[pair]["weight"] for pair in nx.max_weight_matching(graph))


def graphs(vertices):
    pairs = list(combinations(range(1, vertices + 1), 2))
    return (list(compress(pairs, kept)) for kept in product((0, 1), repeat=len(pairs)))


def planted_cycles(random, most):
    """Odd cycles in which each prefers the next, with a few stray pairs, and now and then ties."""
    lists = {}
    while (size := random.choice([1, 3, 3, 3, 3, 5, 7])) + len(lists) <= most or not lists:
        cycle = range(len(lists), len(lists) + size)
        lists |= {agent: [cycle[(i + 1) % size], cycle[i - 1]] * (size > 1) for i, agent in enumerate(cycle)}
    for u, v in combinations(lists, 2):
        if v not in lists[u] and random.random() < 2 / len(lists):
            keen, cool = random.sample((u, v), 2)
            lists[keen].insert(random.choice([0, 0, len(lists[keen])]), cool)
            lists[cool].append(keen)
    if random.random() < 0.3:
        return {u: [own[:2], *own[2:]] if own and random.random() < 0.3 else own for u, own in lists.items()}
    return lists


def assert_within_two_thirds(lists):
    data = Market.roommates(lists).data
    mate, bound = two_thirds_matching(data.csr)
    assert improvers(lists, dict(Matching(data, mate))) <= bound <= 2 * len(lists) // 3


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_p9_keeps_its_bound_in_every_strict_market(size):
    agents = range(1, size + 1)
    for edges in graphs(size):
        neighbours = ([u + v - agent for u, v in edges if agent in (u, v)] for agent in agents)
        for orders in product(*map(permutations, neighbours)):
            assert_within_two_thirds(dict(zip(agents, map(list, orders), strict=True)))


@given(randoms)
def test_p9_keeps_its_bound_among_planted_odd_cycles(random):
    for _ in range(5):
        assert_within_two_thirds(planted_cycles(random, random.randint(3, 40)))


@given(randoms)
def test_the_guarantee_is_stable_or_the_better_of_two_and_needs_no_search(random):
    lists = planted_cycles(random, random.randint(3, 30))
    market, most = Market.roommates(lists), 2 * len(lists) // 3
    best, partition = kstable.solve(market, method="guarantee"), kstable.allocate(market, "stable-partition")
    assert improvers(lists, dict(best.matching)) <= min(best.guaranteed or 0, improvers(lists, dict(partition)))
    assert (best.guaranteed or 0) <= most
    if not market.data.csr.lists.has_ties() and kstable.assess(market, partition).blocking_pairs == 0:
        assert best.matching == partition
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(improver_stages, "Portfolio")
        assert kstable.solve(market, most + 1).answer == "yes"


def test_p9_is_a_start_even_where_a_stable_matching_exists():
    market = Market.roommates({"a": ["b"], "b": ["c", "a"], "c": ["b", "d"], "d": ["c"], "e": []})
    assert kstable.solve(market, method="guarantee").placed == 2
    assert kstable.solve(market, time_limit=0).placed == 4


@pytest.fixture
def only_branching(monkeypatch):
    """CP-SAT gets no turn, and the kernel is left and resumed often."""
    monkeypatch.setattr(partner_branching, "_turns", lambda: iter([(True, float("inf"))]))
    monkeypatch.setattr(parameters, "PARTNER_CASES_PER_SLICE", 7)


def test_branching_on_partners_equals_enumeration(only_branching):
    planted = randoms.map(lambda random: Plain(Market.roommates(planted_cycles(random, 10)).to_dict()))

    @given(markets("roommates", most=6) | planted)
    def holds(plain):
        optimum, best = plain.optimum(), kstable.solve(plain.market(), method="exact")
        assert (best.improvers, best.lower_bound) == (optimum, optimum)
        assert kstable.solve(plain.market(), optimum + 1, method="exact").answer == "yes"
        assert optimum == 0 or kstable.solve(plain.market(), optimum, method="exact").answer == "no"

    holds()


@pytest.mark.parametrize(
    ("vertices", "size", "complete"),
    [(1, 1, False), (1, 2, True), (2, 1, True), (2, 2, False), (2, 2, True), (2, 3, False), (3, 2, False)],
)
def test_r12_is_below_two_thirds_exactly_when_the_independent_set_exists(vertices, size, complete):
    for edges in {len(edges): edges for edges in graphs(vertices)}.values():
        graph = {"vertices": vertices, "edges": edges, "size": size}
        candidates = map(list, combinations(range(1, vertices + 1), size))
        independent = [chosen for chosen in candidates if set(edges).isdisjoint(combinations(chosen, 2))]
        made = kstable.reduce(graph, "roommates", k="2/3", complete=complete)
        best = kstable.solve(made.market, "2/3", time_limit=300)
        assert (best.k, best.answer) == (made.k, "yes" if independent else "no")
        assert not independent or made.cover(best.matching) in independent
        assert all(made.cover(made.matching(chosen)) in independent for chosen in independent)


@pytest.mark.parametrize("complete", [False, True])
@pytest.mark.parametrize(("model", "share", "parts"), [("roommates", "2/3", (2, 3)), ("marriage", "1/2", (1, 2))])
def test_a_cover_maps_to_a_matching_below_the_boundary_and_back(model, share, parts, complete):
    sets = kstable.generate_sets(3, seed=2)
    made = kstable.reduce(sets, model, k=share, complete=complete)
    matching = made.matching(find_cover(sets))
    assert made.k * parts[1] == made.voters * parts[0]
    assert kstable.audit(made.market, matching, share).answer == "yes"
    assert made.cover(matching) == find_cover(sets)


@pytest.mark.parametrize("seed", range(8))
def test_r13_is_below_one_half_exactly_when_its_core_is_within_the_limit(seed):
    random = Random(seed)
    sides = ["u", "v", "w"][: 2 + seed % 2], ["x", "y", "z"][: 2 + seed % 2]
    first, second = (
        {name: random_list(random, other, "strict", 0.9) for name in own} for own, other in (sides, sides[::-1])
    )
    optimum = Plain({"model": "marriage", "preferences": first, "other_side": second}).optimum()
    for most in range(max(optimum - 1, 0), optimum + 1):
        market = at_one_half(Draft(first, second), most).market("marriage")
        assert kstable.solve(market, "1/2", time_limit=300).answer == ("yes" if most == optimum else "no")
