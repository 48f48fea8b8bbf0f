"""Budgets, ties and the trade-off, against enumeration."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ruled import Ruled, random_rules, random_wishes

import kstable
from kstable.search import parameters

randoms = st.randoms(use_true_random=True)
SEAT_MODELS = ["house", "admissions"]


def crowded(random, model):
    """Without rules, and with more rivalry than the usual random market has."""
    places, agents = [f"o{n}" for n in range(random.randint(3, 5))], [f"a{n}" for n in range(random.randint(4, 6))]
    weights = [1 / (place + 1) for place in range(len(places))]
    lists = {agent: [*dict.fromkeys(random.choices(places, weights, k=5))] for agent in agents}
    spec = {"model": model, "preferences": lists, "capacities": {place: random.choice([1, 1, 2]) for place in places}}
    if model == "admissions":
        spec["other_side"] = {place: random.sample(agents, len(agents) - random.randint(0, 1)) for place in places}
    if random.random() < 0.3:
        spec["groups"] = {"g": {"capacity": 2, "members": random.sample(places, 2)}}
    return Ruled(spec)


def random_case(random, model):
    """The market, the keywords, and the matchings that they allow."""
    ruled = random_rules(random, model) if random.random() < 0.5 else crowded(random, model)
    wishes = random_wishes(random, ruled) if random.random() < 0.5 else {}
    budgets, published = {}, wishes.get("start")
    if random.random() < 0.6:
        budgets["changes"] = random.choice([0, 1, 2, 3, "best", "best"])
        if published is None:
            places = [*ruled.spec["capacities"], "gone", None]
            published = {agent: place for agent in [*ruled.lists, "left"] if (place := random.choice(places))}
    if not budgets or random.random() < 0.5:
        budgets["mean_rank"] = random.choice([1, 1.3333, 1.5, 1.75, 2, "best", "best", "+10%", "+25%"])
    allowed = ruled.allowed(**wishes | {"max_size": wishes.get("max_size") or "mean_rank" in budgets})
    keywords = wishes | budgets | {"no_losers": "start" in wishes, "start": published}
    return ruled, keywords, ruled.within_budgets(allowed, published, **budgets)


def solves_rightly(random, model, **settings):
    ruled, keywords, allowed = case = random_case(random, model)
    market = ruled.market()
    if not allowed:
        with pytest.raises(kstable.Infeasible):
            kstable.solve(market, **keywords, **settings)
        return
    best, optimum = kstable.solve(market, **keywords, **settings), min(map(ruled.improvers, allowed))
    assert dict(best.matching) in allowed, case
    assert (best.improvers, best.lower_bound, best.optimal) == (optimum, optimum, True), case
    assert best.total_rank == sum(ruled.listed_ranks(dict(best.matching)))
    verdict = kstable.check(market, json.loads(json.dumps(best.proof())))
    assert verdict.bound_confirmed, (case, verdict)


@pytest.mark.parametrize("model", SEAT_MODELS)
def test_budgets_with_every_rule_equal_enumeration(model):
    given(randoms)(lambda random: solves_rightly(random, model))()


@pytest.mark.parametrize("model", SEAT_MODELS)
def test_branching_under_budgets_equals_enumeration(model, monkeypatch):
    for name in ("SMALL", "ENTRIES_PER_OBJECT"):
        monkeypatch.setattr(parameters, name, 1)
    given(randoms)(lambda random: solves_rightly(random, model, method="exact"))()
