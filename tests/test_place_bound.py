"""With several places, the Lagrangian bound holds, and the checker finds the same value from its certificate."""

import copy
import json
from random import Random

import pytest
from several import random_several

import kstable
from kstable import Market
from kstable.checker.place_bound import certified_place_bound
from kstable.checker.places import Bundles
from kstable.search.bounds.places import PlaceBound


def ascended(market):
    priced = PlaceBound(market.data)
    for _ in priced.ascent():
        pass
    return priced


def test_the_bound_is_below_the_optimum_and_the_checker_agrees(examples):
    tight = positive = 0
    for seed in range(2 * examples):
        case = random_several(Random(seed))
        try:
            market = case.market()
            optimum = kstable.solve(market).improvers
        except (kstable.InputError, kstable.Infeasible):
            continue
        if not market.data.has_several_places:
            continue
        priced = ascended(market)
        assert certified_place_bound(Bundles(market.data), priced.certificate()) == priced.bound <= optimum, case
        positive += optimum > 0
        tight += priced.bound == optimum > 0
    assert 2 * tight >= positive


@pytest.fixture(scope="module")
def day():
    lists = kstable.generate("house", 90, objects=12, length=6, ties=0.2, culture="plackett-luce", seed=2).to_dict()
    sittings = {
        name: [
            {"seats": 12, "times": [f"Mon {9 + (number + turn) % 3}:00-{10 + (number + turn) % 3}:00"]}
            for turn in (0, 1)
        ]
        for number, name in enumerate(lists["capacities"])
    }
    market = Market.house(lists["preferences"], places=3, sittings=sittings)
    return market, json.loads(json.dumps(kstable.solve(market, effort=1, certify=True).proof()))


def test_a_days_certificate_comes_near_the_best_found(day):
    market, proof = day
    verdict = kstable.check(market, proof, strict=True)
    assert verdict.holds is not False and 0.8 * proof["improvers"] <= verdict.certified_bound <= proof["lower_bound"]
    assert proof["bound"]["tau"] and proof["bound"]["alpha"]


FORGERIES = {
    "a higher value": lambda bound: bound.update(value=bound["value"] + 30),
    "no alpha": lambda bound: bound.update(alpha={}),
    "no prices on the seats": lambda bound: bound.update(beta={}, gamma={}),
    "times that do not clash": lambda bound: bound["periods"][0].extend(bound["periods"][1]),
    "a time that there is not": lambda bound: bound["periods"][0].append("Tue 9:00"),
    "a negative tau": lambda bound: next(iter(bound["tau"].values())).__setitem__(0, -1),
    "a short tau": lambda bound: next(iter(bound["tau"].values())).pop(),
    "a fraction": lambda bound: bound["gamma"].update({next(iter(bound["gamma"])): 0.5}),
    "a huge multiplier": lambda bound: bound["gamma"].update({next(iter(bound["gamma"])): 1 << 62}),
    "a stranger": lambda bound: bound["alpha"].update(nobody={"o1": 1}),
    "another scale": lambda bound: bound.update(scale=1),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forged_certificate_is_rejected(day, forgery):
    market, proof = day[0], copy.deepcopy(day[1])
    FORGERIES[forgery](proof["bound"])
    assert kstable.check(market, proof, strict=True).holds is False


def test_the_most_places_are_certified_and_a_false_figure_is_not():
    market = Market.house({"a": ["x", "y"], "b": ["x"], "c": ["x", "y"]}, {"x": 2, "y": 1}, places=2)
    proof = kstable.solve(market, max_size=True).proof()
    assert proof["could_place"] == 3 and kstable.check(market, proof, strict=True)
    proof["size"]["cover"]["objects"] = {}
    assert not kstable.check(market, proof, strict=True)
