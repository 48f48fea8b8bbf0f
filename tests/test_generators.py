from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.stats import chisquare
from strategies import MODELS

import kstable
from kstable.research import cultures
from kstable.research.cultures import CULTURES, Setting

DRAWS, ITEMS = 30_000, 5


def setting(rankers=DRAWS, items=ITEMS, correlation=0.5):
    random = np.random.default_rng(1)
    return Setting(random, *(random.random(n) + 1j * random.random(n) for n in (rankers, items)), 0.6, 1.0, correlation)


def luce(weights):
    return lambda order: np.prod(
        [weights[item] / weights[list(order[place:])].sum() for place, item in enumerate(order)]
    )


DEFINITIONS = {
    "impartial": lambda culture: lambda order: 1,
    "mallows": lambda culture: lambda order: 0.6 ** sum(a > b for a, b in combinations(order, 2)),
    "plackett-luce": lambda culture: luce(1 / np.arange(1, ITEMS + 1)),
    "correlated": lambda culture: luce(np.exp(culture.merit)),
}


@pytest.mark.parametrize("way", ["top", "sparse_top", "order"])
@pytest.mark.parametrize("name", DEFINITIONS)
def test_rankings_follow_their_definition(name, way):
    culture, expected = CULTURES[name](setting(correlation=0.2)), Counter()
    for order in permutations(range(ITEMS)):
        expected[order[:3]] += DEFINITIONS[name](culture)(order)
    if way == "order":
        drawn = culture.order(np.arange(DRAWS + 1) * ITEMS, np.tile(np.arange(ITEMS), DRAWS)).reshape(DRAWS, ITEMS)[
            :, :3
        ]
    else:
        drawn = getattr(culture, way, culture.top)(3)
    seen = Counter(map(tuple, drawn.tolist()))
    assert seen.keys() <= expected.keys()
    assert (
        chisquare(
            [seen[top] for top in expected], [DRAWS * weight / expected.total() for weight in expected.values()]
        ).pvalue
        > 0.001
    )


@pytest.mark.parametrize("correlation", [0, 0.3, 0.8])
def test_two_agents_utilities_correlate_as_asked(correlation):
    culture = cultures._correlated(setting(2, 100_000, correlation))
    keys = culture.key(*np.broadcast_arrays(np.arange(2)[:, None], np.arange(100_000)))
    assert np.corrcoef(keys)[0, 1] == pytest.approx(correlation, abs=0.01)


def test_euclidean_lists_are_the_nearest():
    places = setting(400, 900)
    nearest = np.argsort(np.abs(places.rankers[:, None] - places.items), axis=1)[:, :7]
    culture = CULTURES["euclidean"](places)
    assert np.array_equal(culture.top(7), nearest)
    assert np.array_equal(culture.sparse_top(7), nearest)


@pytest.mark.parametrize("culture", CULTURES)
@pytest.mark.parametrize("lists", ["strict", "single-tie", "dichotomous"])
@pytest.mark.parametrize("model", MODELS)
def test_every_model_is_seeded_mutual_and_of_the_kind_asked(model, lists, culture):
    one, same, other = (
        kstable.generate(model, 30, culture=culture, lists=lists, length=4, seed=seed) for seed in (1, 1, 2)
    )
    assert one.to_dict() == same.to_dict() != other.to_dict()
    assert one.notes == ()
    assert kstable.classify(one).lists == lists


def test_lengths_ties_seats_and_groups():
    spec = kstable.generate(
        "admissions",
        4000,
        objects=40,
        seats=100,
        seat_spread=1,
        groups=8,
        group_share=0.5,
        length=9,
        min_length=2,
        ties=0.25,
    ).to_dict()
    lengths = [
        sum(len(tier) if isinstance(tier, list) else 1 for tier in choices) for choices in spec["preferences"].values()
    ]
    assert chisquare(np.bincount(lengths)[2:]).pvalue > 0.001
    assert (min(lengths), max(lengths)) == (2, 9)
    tied = sum(lengths) - sum(map(len, spec["preferences"].values()))
    assert tied / (sum(lengths) - 4000) == pytest.approx(0.25, abs=0.01)
    seats = spec["capacities"]
    assert sum(seats.values()) == 4000 < 20 * max(seats.values())
    assert all(g["capacity"] == -(-sum(seats[o] for o in g["members"]) // 2) for g in spec["groups"].values())
    assert spec["other_side"].keys() == spec["groups"].keys()


@pytest.mark.parametrize(
    ("model", "options", "optimum"),
    [
        ("house", {}, 11),
        ("house", {"lists": "single-tie"}, 6),
        ("house", {"lists": "dichotomous"}, 6),
        ("house", {"lists": "dichotomous", "objects": 8}, 8),
        ("marriage", {}, 6),
        ("marriage", {"lists": "single-tie"}, 4),
        ("marriage", {"lists": "dichotomous"}, 6),
        ("roommates", {}, 8),
        ("roommates", {"lists": "single-tie"}, 4),
    ],
)
def test_extremal_markets_reach_their_thresholds(model, options, optimum):
    best = kstable.solve(kstable.generate(model, 12, culture="extremal", **options))
    assert (best.voters, best.improvers, best.optimal) == (12, optimum, True)
