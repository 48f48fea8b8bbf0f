import networkx as nx
import numpy as np
import pytest
import rustworkx as rx
from hypothesis import given
from hypothesis import strategies as st

import kstable
from kstable.graph import arrays, jit
from kstable.graph.arrays import indices, offsets, row_of_entry
from kstable.graph.flow import UNLIMITED, Seats, maximum_flow
from kstable.graph.greedy import fill_seats
from kstable.graph.weighted import bipartite_matching, general_matching

randoms = st.randoms(use_true_random=True)


@pytest.fixture(params=["plain", "compiled"])
def either_form(request, monkeypatch):
    monkeypatch.setattr(jit, "PLAIN_STEPS", float("inf") if request.param == "plain" else -1)


def nested_odd_cycles(random):
    """Odd cycles of odd cycles of ..., and a few stray edges."""
    size = random.randint(20, 200)
    parts, edges = [[vertex] for vertex in range(size)], set()
    while len(parts) >= 5:
        random.shuffle(parts)
        cycle = [parts.pop() for _ in range(random.choice([3, 3, 5]))]
        edges |= {(random.choice(one), random.choice(cycle[i - 1])) for i, one in enumerate(cycle)}
        if random.random() < 0.8:
            parts.append([vertex for part in cycle for vertex in part])
    edges |= {tuple(random.sample(range(size), 2)) for _ in range(random.randint(0, size // 3))}
    return size, sorted({tuple(sorted(edge)) for edge in edges})


def heaviest(size, weighted_edges):
    graph = rx.PyGraph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from(weighted_edges)
    return sum(graph.get_edge_data(*edge) for edge in rx.max_weight_matching(graph, weight_fn=int))


@pytest.mark.parametrize("bipartite", [False, True])
def test_weighted_matchings_of_nested_odd_cycles_and_their_duals(either_form, bipartite):
    @given(randoms)
    def holds(random):
        size, edges = nested_odd_cycles(random)
        top = random.randint(1, 4)
        edges = [(u, v, random.randint(1, top)) for u, v in edges if not bipartite or (u + v) % 2]
        columns = map(indices, zip(*edges, strict=True))
        found = bipartite_matching(np.arange(size) % 2 > 0, *columns) if bipartite else general_matching(size, *columns)
        sets = [set(members.tolist()) for members in found.odd_sets]
        assert found.weight == heaviest(size, edges) == sum(w for u, v, w in edges if found.mate[u] == v)
        assert all(mate < 0 or found.mate[mate] == vertex for vertex, mate in enumerate(found.mate))
        assert found.price.min() >= 0
        assert found.weight == found.price.sum() + sum(len(members) // 2 for members in sets)
        assert all(len(members) % 2 for members in sets)
        assert all(found.price[u] + found.price[v] + sum({u, v} <= s for s in sets) >= w for u, v, w in edges)

    holds()


def test_flows_through_groups_and_their_cuts(either_form):
    @given(randoms)
    def holds(random):
        agents, objects, groups = random.randint(1, 80), random.randint(1, 30), random.randint(0, 5)
        lists = [random.sample(range(objects), random.randint(0, min(objects, 4))) for _ in range(agents)]
        capacity = np.array([random.randint(0, 4) for _ in range(objects)])
        limit = np.array([*(random.randint(0, 8) for _ in range(groups)), UNLIMITED])
        group = indices([random.randint(0, groups) for _ in range(objects)])
        item = indices([place for choices in lists for place in choices])
        start, seats = offsets(list(map(len, lists))), Seats(capacity, group, limit)
        begun = fill_seats(agents, row_of_entry(start), item, seats) if random.random() < 0.5 else None
        flow = maximum_flow(start, item, seats, begun)

        network = nx.DiGraph()
        network.add_edges_from((("source", ("a", a)) for a in range(agents)), capacity=1)
        network.add_edges_from((("a", a), ("o", o)) for a, choices in enumerate(lists) for o in choices)
        network.add_edges_from((("o", o), ("g", group[o]), {"capacity": capacity[o]}) for o in range(objects))
        network.add_edges_from((("g", g), "sink", {"capacity": limit[g]}) for g in range(groups + 1))
        cut = flow.covered_agents.sum() + capacity[flow.covered_objects].sum() + limit[flow.covered_groups].sum()
        assert flow.size == cut == nx.maximum_flow_value(network, "source", "sink")
        paid = flow.covered_objects | flow.covered_groups[group]
        assert all(flow.covered_agents[a] or paid[choices].all() for a, choices in enumerate(lists))

    holds()


@given(randoms)
def test_roommates_audits_on_nested_odd_cycles_match_an_oracle_and_check(random):
    size, edges = nested_odd_cycles(random)
    random.shuffle(edges)
    lists = {agent: [u + v - agent for u, v in edges if agent in (u, v)] for agent in range(size)}
    for choices in lists.values():
        random.shuffle(choices)
    mate = {}
    for u, v in edges[: random.randint(0, len(edges))]:
        if u not in mate and v not in mate:
            mate |= {u: v, v: u}

    def prefers(agent, other):
        return agent not in mate or lists[agent].index(other) < lists[agent].index(mate[agent])

    market = kstable.Market.roommates(lists)
    result = kstable.audit(market, mate)
    assert result.improvers == heaviest(size, [(u, v, prefers(u, v) + prefers(v, u)) for u, v in edges])
    assert kstable.check(market, result.proof())


def test_a_long_alternating_path_needs_no_recursion():
    size = 30_001
    lists = {agent: [other for other in (agent + 1, agent - 1) if 0 <= other < size] for agent in range(size)}
    assert kstable.audit(kstable.Market.roommates(lists), {}).improvers == size - 1


@pytest.mark.parametrize("model", ["house", "admissions", "marriage", "roommates"])
def test_compiled_and_plain_kernels_give_the_same_comparison(model, monkeypatch):
    seats = {"seats": 3, "groups": 4} if model in ("house", "admissions") else {}
    market, tables = kstable.generate(model, 90, length=5, ties=0.2, seed=3, **seats), []
    for steps in (float("inf"), -1):
        monkeypatch.setattr(jit, "PLAIN_STEPS", steps)
        tables.append([(row.to_dict(), dict(row.matching)) for row in kstable.compare(market, time_limit=0)])
    assert tables[0] == tables[1]


@pytest.mark.parametrize("bits", [64, 0])
@given(st.lists(st.tuples(st.integers(0, 4), st.sampled_from([0, 1, 2, 1023, 1024]))))
def test_positions_are_ordered_by_two_keys_whether_or_not_they_fit_one_number(bits, keys):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arrays, "_SORTED_BITS", bits)
        order = arrays.order_by(*indices(keys).reshape(-1, 2).T)
    assert order.tolist() == sorted(range(len(keys)), key=keys.__getitem__)


def test_keys_that_take_all_64_bits_are_ordered():
    major, minor = indices([2**31 - 1, 0, 2**31 - 1]), indices([2**31 - 1, 5, 2**30])
    assert arrays.order_by(major, minor).tolist() == [1, 2, 0]


@pytest.mark.parametrize("size", [0, 1, 7, 1000])
def test_the_kernels_for_millions_agree_with_numpy(monkeypatch, size):
    monkeypatch.setattr(arrays, "_MILLIONS", 0)
    random = np.random.default_rng(size)
    values, index = random.integers(99, size=50), random.integers(-1, 50, size=(size, 4))[:, 1:]
    assert np.array_equal(arrays.gather(values, index), values[index])
    assert np.array_equal(arrays.occurring(index + 1, 60), np.isin(np.arange(60), index + 1))
