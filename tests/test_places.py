"""Several places, times and quotas, against enumeration."""

import json
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from several import random_several

import kstable
from kstable.search import parameters

randoms = st.randoms(use_true_random=True)


def pairs_of(matching):
    return frozenset((agent, place) for agent, own in matching.items() for place in own)


def audits_rightly(random):
    several = random_several(random)
    market, matching = several.market(), random.choice(list(several.matchings(lambda *_: True)))
    result = kstable.audit(market, sorted(matching))
    assert result.improvers == several.improvers(matching), (several, matching)
    assert pairs_of(result.deviation) in several.deviations
    assert several.gain(matching, pairs_of(result.deviation)) == result.improvers
    proof = json.loads(json.dumps(result.proof()))
    assert kstable.check(market, proof), (several, matching)
    for other in random.sample(
        several.deviations, min(len(several.deviations), 3)
    ):  # Each claims too few, or is right.
        gain, thresholds = several.gain(matching, other), {agent: random.randint(0, 4) for agent in several.lists}
        claims = {"improvers": gain, "smallest_k": gain + 1, "majority_stable": gain <= result.voters // 2}
        cover = {"objects": {place: random.randint(0, 1) for place in several.capacity}, "thresholds": thresholds}
        forged = proof | claims | {"deviation": sorted(map(list, other))}
        assert bool(kstable.check(market, forged)) == (gain == result.improvers)
        assert gain == result.improvers or not kstable.check(market, forged | {"cover": cover})


def test_the_audit_and_its_proof_equal_enumeration():
    given(randoms)(lambda random: audits_rightly(random))()


def random_wishes(random, several):
    options = {
        "max_size": [True],
        "worst_rank": [1, 2, "best"],
        "changes": [0, 1, "best"],
        "mean_rank": ["best", "+25%"],
    }
    wishes = {name: random.choice(values) for name, values in options.items() if random.random() < 0.25}
    if "changes" in wishes:
        pairs = [(agent, place) for agent in several.lists for place in [*several.capacity, "gone"]]
        wishes["start"] = random.sample(pairs, random.randint(0, 4))
    return wishes


def solves_rightly(random, **settings):
    several = random_several(random)
    wishes, market = random_wishes(random, several), several.market()
    allowed, case = several.allowed(**wishes), (several, wishes)
    if not allowed:
        with pytest.raises(kstable.Infeasible):
            kstable.solve(market, **wishes, **settings)
        return

    def standing(matching):
        return several.improvers(matching), -len(matching), several.total_rank(matching)

    best, optimum = kstable.solve(market, **wishes, **settings), min(map(standing, allowed))
    assert pairs_of(best.matching) in allowed, case
    assert best.timetable is None or several.keeps_times(best.timetable)
    assert standing(pairs_of(best.matching)) == optimum, case
    if settings.get("method") != "local":
        assert (best.improvers, best.lower_bound, best.optimal) == (optimum[0], optimum[0], True), case
        assert kstable.check(market, json.loads(json.dumps(best.proof()))).bound_confirmed, case


def test_solve_equals_enumeration():
    given(randoms)(lambda random: solves_rightly(random))()


def test_branching_and_annealing_equal_enumeration(monkeypatch):
    monkeypatch.setattr(parameters, "SMALL_TIMETABLE", 0)
    for seed in range(25):
        solves_rightly(Random(seed), effort=2)
