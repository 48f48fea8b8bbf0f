"""Rules and wishes, against enumeration."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ruled import random_rules, random_wishes
from strategies import MODELS

import kstable
from kstable.search import parameters

randoms = st.randoms(use_true_random=True)


def solves_rightly(random, model, **settings):
    ruled = random_rules(random, model, may_contradict=True)
    wishes, market = random_wishes(random, ruled), ruled.market()
    allowed, case = ruled.within_budgets(ruled.allowed(**wishes), None), (ruled, wishes)
    keywords = wishes | settings | {"no_losers": "start" in wishes}
    if ruled.contradicts_itself():
        with pytest.raises(kstable.InputError, match="contradict"):
            kstable.solve(market, **keywords)
        return None
    if not allowed:
        with pytest.raises(kstable.Infeasible) as refusal:
            kstable.solve(market, **keywords)
        assert refusal.value.conflict, case
        return None
    best, optimum = kstable.solve(market, **keywords), min(map(ruled.improvers, allowed))
    assert dict(best.matching) in allowed, case
    assert (best.improvers, best.lower_bound, best.optimal) == (optimum, optimum, True), case
    assert ruled.improvers(dict(best.matching)) == optimum
    if not (model == "admissions" and "place_all" in wishes):  # There, any number may hold something listed.
        assert ruled.standing(dict(best.matching)) == min(map(ruled.standing, allowed)), case
    return ruled, market, best


@pytest.mark.parametrize("model", MODELS)
def test_the_optimum_and_what_is_impossible_equal_enumeration(model):
    @given(randoms)
    def holds(random):
        if solved := solves_rightly(random, model):
            ruled, market, best = solved
            assert best.without_rules in (None, type(ruled).__base__(ruled.spec).optimum())
            verdict = kstable.check(market, json.loads(json.dumps(best.proof())))
            assert verdict.bound_confirmed, (ruled, verdict)
            assert verdict.certified_bound <= best.improvers

    holds()


@pytest.mark.parametrize("model", ["house", "admissions"])
def test_branching_under_rules_equals_enumeration(model, monkeypatch):
    for name in ("SMALL", "ENTRIES_PER_OBJECT"):
        monkeypatch.setattr(parameters, name, 1)
    given(randoms)(lambda random: solves_rightly(random, model, method="exact") and None)()


@pytest.mark.parametrize("model", MODELS)
def test_an_audit_honours_pins_and_bans_and_lists_what_is_broken(model):
    @given(randoms)
    def holds(random):
        ruled = random_rules(random, model)
        market, matching = ruled.market(), random.choice(ruled.matchings(lambda *_: True))
        result = kstable.assess(market, matching)
        assert result.improvers == ruled.improvers(matching), (ruled, matching)
        assert dict(result.deviation) in ruled.deviations
        assert len(result.broken_rules) == ruled.broken(matching)
        assert kstable.check(market, json.loads(json.dumps(result.proof())))
        has_seats, keeps_pins = "capacities" in ruled.spec, ruled.keeps_pins(matching)
        assert result.free_gains == (ruled.free_gains(matching) if has_seats and keeps_pins else None)
        if keeps_pins and model != "house":
            assert result.blocking_pairs == ruled.blocking_pairs(matching)

    holds()


def test_a_quota_that_only_a_later_rule_makes_impossible():
    rules = [("apart", "a", "b"), ("pin", "b", "x"), ("quota", 1, None, "a")]
    market = kstable.Market.house({"a": ["x", "y"], "b": ["x"]}, {"x": 2}, rules=rules)
    for place_all in (False, True):
        with pytest.raises(kstable.Infeasible):
            kstable.solve(market, place_all=place_all)


@pytest.mark.parametrize("places", [None, 2])
@pytest.mark.parametrize("seed", range(6))
def test_someone_who_is_kept_out_is_as_if_banned_from_everything(tmp_path, seed, places):
    spec = kstable.generate("house", 7, objects=4, seats=2 * (places or 1), length=2, seed=seed).to_dict()
    lists, seats, out = spec["preferences"], spec["capacities"], list(spec["preferences"])[seed]
    kept_out, banned = (
        kstable.Market.house(lists, seats, places=places, rules=rules)
        for rules in ([("unplaced", out)], [("forbid", out, place) for place in seats])
    )
    kstable.write(kept_out, tmp_path / "market.xlsx")
    best = kstable.solve(kstable.read(tmp_path / "market.xlsx"))
    assert not best.matching.get(out) and best.improvers == kstable.solve(banned).improvers
    assert kstable.check(kept_out, kstable.solve(kept_out, certify=True).proof()).holds
    everyone = kstable.assign(kept_out, place_all=True).matching
    assert {agent for agent in lists if not everyone.get(agent)} == {out}
