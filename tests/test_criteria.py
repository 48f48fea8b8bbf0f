import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import better, dominates
from strategies import MODELS, matched_markets

import kstable
from kstable import InputError, Market


@pytest.mark.parametrize("model", MODELS)
@given(st.data())
def test_audit_equals_enumeration(model, draws):
    plain, matching = draws.draw(matched_markets(model))
    market = plain.market()
    result = kstable.audit(market, matching)
    assert result.improvers == plain.improvers(matching)
    assert dict(result.deviation) in plain.matchings()
    held, after = plain.ranks(matching), plain.ranks(result.deviation)
    assert (better(after, held), better(held, after)) == (result.improvers, result.worse_off)
    assert kstable.check(market, result.proof()).holds


@pytest.mark.parametrize("model", MODELS)
@given(st.data())
def test_other_criteria_equal_enumeration(model, draws):
    plain, matching = draws.draw(matched_markets(model))
    result, held = kstable.assess(plain.market(), matching), plain.ranks(matching)
    assert result.unpopularity_margin == plain.margin(matching)
    assert result.pareto_optimal == plain.pareto_optimal(matching)
    assert result.blocking_pairs == (None if model == "house" else plain.blocking_pairs(matching))
    assert list(result.rank_profile) == [held.count(rank) for rank in range(len(result.rank_profile))]
    assert sum(result.rank_profile) == sum(rank < float("inf") for rank in held)
    if not result.pareto_optimal:
        assert plain.ranks(result.dominated_by) in plain.rivals(matching)
        assert dominates(plain.ranks(result.dominated_by), held)


def test_a_voter_keeps_its_rank_for_a_partner_that_did_not_list_it():
    market = Market.admissions({"s": ["p", "q"]}, {"p": [], "q": ["s"]})
    result = kstable.audit(market, {"s": "p"})
    assert result.improvers == 0
    assert "1 unacceptable pair" in result.notes[0]
    assert "1 listing not returned" in market.notes[0]


@pytest.mark.parametrize(("k", "count"), [(3, 3), ("3", 3), ("2/3", 7), ("70%", 7), ("70.1%", 8), ("1/1", 10)])
def test_shares_round_up_exactly(k, count):
    assert kstable.audit(Market.house({agent: [] for agent in range(10)}), {}, k).k == count


@pytest.mark.parametrize("k", [0, -1, 0.5, True, "0.6", "3/0", "0%", "150%", "x", "²"])
def test_bad_k(k):
    with pytest.raises(InputError):
        kstable.audit(Market.house({"a": []}), {}, k)


def test_results_are_read_only():
    result = kstable.audit(Market.roommates({1: [2], 2: [1]}), [(1, 2)])
    assert result.matching == {1: 2, 2: 1}
    with pytest.raises(AttributeError):
        result.improvers = 5
    with pytest.raises(TypeError):
        result.matching[1] = 3


def test_bottlenecks_name_objects_and_groups():
    lists = {"a": ["x"], "b": ["x"], "c": ["x"], "d": ["y"], "e": ["z", "y"]}
    market = Market.house(lists, groups={"g": {"capacity": 1, "members": ["y", "z"]}})
    assert kstable.audit(market, {}).bottlenecks() == [("x", False, 1, 3), ("y", False, 1, 2), ("g", True, 1, 2)]


@pytest.mark.parametrize(
    ("market", "matching", "message"),
    [
        (Market.house({"a": ["x"], "b": ["x"]}), {"a": "x", "b": "x"}, r"'x' to 2 agents \('a', 'b'\)"),
        (Market.house({"a": ["x", "y"]}), [("a", "x"), ("a", "y")], "'a' is in the matching twice"),
        (Market.house({"anna": ["x"]}), {"ana": "x"}, "Did you mean 'anna'"),
        (Market.house({1: ["x"]}), {"1": "x"}, "of type int"),
        (Market.marriage({"a": [], "b": []}, {"x": []}), {"a": "x", "b": "x"}, "'x' is in the matching twice"),
        (Market.roommates({"a": [], "b": [], "c": []}), {"a": "b", "b": "c"}, "'b' is in the matching twice"),
        (Market.roommates({"a": [], "b": []}), {"a": "b", "b": None}, "'b' is in the matching twice"),
        (Market.roommates({"a": []}), {"a": "a"}, "with itself"),
        (
            Market.house({"a": ["x"], "b": ["y"]}, groups={"g": {"capacity": 1, "members": ["x", "y"]}}),
            {"a": "x", "b": "y"},
            "group 'g' to 2 agents",
        ),
    ],
)
def test_what_is_not_a_matching(market, matching, message):
    with pytest.raises(InputError, match=message):
        kstable.audit(market, matching)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Market.house({"a": "xy"}), "must be a list"),
        (lambda: Market.house({"a": [[["x"]]]}), "one inner list"),
        (lambda: Market.house({"a": [("x", "y")], "b": ["x"]}), "a name or a tie"),
        (lambda: Market.house({"a": ["x"]}, {"x": -1}), "whole number"),
        (lambda: Market.house({"a": ["x"]}, {"x": 1.5}), "whole number"),
        (lambda: Market.house({"a": [None]}), "None cannot be"),
        (lambda: Market.house({}, groups={g: {"capacity": 1, "members": ["x"]} for g in "gh"}), "may not overlap"),
        (lambda: Market.roommates({"ann": ["bop"], "bob": []}), "Did you mean 'bob'"),
        (lambda: Market.admissions({}, {"g": [], "x": []}, groups={"g": {"capacity": 1, "members": ["x"]}}), "both"),
    ],
)
def test_what_is_not_a_market(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("market", [Market.house({}), Market.marriage({}, {}), Market.roommates({})])
def test_an_empty_market(market):
    assert kstable.assess(market, {}).improvers == 0
