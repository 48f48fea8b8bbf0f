"""Certified bounds: that they are reached, that they are never too high, and that forgeries fail."""

import copy
import json
import pickle
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import MODELS, markets

import kstable
from kstable import Market

# Cases on prices, each with its own bipartition, would certify 3 here. The optimum is 2.
TRAP = Market.roommates({"a": [*"debc"], "b": [*"deca"], "c": [*"deba"], "d": [*"ecba"], "e": [*"dacb"]})


def nodes(tree):
    return [tree, *nodes(tree["no"]), *nodes(tree["yes"])] if "case" in tree else [tree]


def with_cases(model):
    """A market whose certificate needs a tree, and its proof."""
    for seed in range(40):
        market = kstable.generate(model, 16, culture="plackett-luce", length=7, seed=seed)
        proof = kstable.solve(market, time_limit=300).proof()
        if any("case" in part["tree"] for part in proof["bound"]["parts"]):
            proof["bound"]["parts"].sort(key=lambda part: "case" not in part["tree"])
            return market, proof
    raise AssertionError("no market needed a tree")


@pytest.fixture(scope="module", params=["house", "marriage", "roommates"])
def proven(request):
    market, proof = with_cases(request.param)
    assert kstable.check(market, proof, strict=True).certified_bound == proof["improvers"]
    return market, proof


def refused(market, proof):
    verdict = kstable.check(market, proof, strict=True)
    assert not verdict
    return verdict.reason


@pytest.mark.parametrize("model", MODELS)
def test_the_optimum_of_a_small_market_is_certified(model):
    @given(markets(model, most=6))
    def holds(plain):
        market = plain.market()
        verdict = kstable.check(market, json.loads(json.dumps(kstable.solve(market).proof())), strict=True)
        assert (verdict.holds, verdict.bound_confirmed, verdict.certified_bound) == (True, True, plain.optimum())

    holds()


@pytest.mark.parametrize("model", MODELS)
def test_no_edit_of_a_certificate_raises_it_above_the_optimum(model):
    @given(markets(model), st.randoms(use_true_random=True))
    def holds(plain, random):
        market = plain.market()
        proof = kstable.solve(market).proof()
        bound = proof["bound"]
        for part in bound["parts"]:
            for leaf in (node for node in nodes(part["tree"]) if "case" not in node):
                for name, values in leaf.items():
                    for key in () if name == "side" else list(values) if type(values) is dict else range(len(values)):
                        values[key] = random.choice([values[key]] * 5 + [0, bound["scale"], 2 * values[key]])
        bound["value"] = plain.optimum() + 1
        assert not kstable.check(market, proof, strict=True)

    holds()


def test_forged_multipliers_fail(proven):
    market, proof = proven
    for number in (-1, 2**62, 10**40, 0.5, True, "1", None):
        forged = copy.deepcopy(proof)
        leaf = nodes(forged["bound"]["parts"][0]["tree"])[-1]
        leaf["alpha" if "alpha" in leaf else "mu"][0] = number
        assert "whole numbers" in refused(market, forged)


def test_forged_trees_fail(proven):
    market, proof = proven
    bound, part = proof["bound"], proof["bound"]["parts"][0]
    tree = part["tree"]
    deep = wide = {}
    for depth in range(5000):
        deep = {"case": tree["case"], "no": deep, "yes": {}}
        wide = {"case": tree["case"], "no": wide, "yes": wide} if depth < 100 else wide
    for forged, reason in (
        ({"case": tree["case"], "no": tree["no"]}, "missing"),
        (tree | {"yes": {}}, "claims a bound"),
        (tree | {"case": {"asks": "made", "about": ["a", "b"], "end": 0}}, "does not ask about"),
        (deep, "deeper"),
        (wide, "too large"),
    ):
        parts = [part | {"tree": forged}, *bound["parts"][1:]]
        assert reason in refused(market, proof | {"bound": bound | {"parts": parts}})
    assert "twice" in refused(market, proof | {"bound": bound | {"parts": [part, part]}})
    assert "claims a bound" in refused(market, proof | {"bound": bound | {"value": bound["value"] + 1}})


def test_another_markets_certificate_fails(proven):
    market, proof = proven
    other = kstable.generate(market.model, 16, culture="plackett-luce", length=7, seed=99)
    assert "certificate" in refused(other, kstable.solve(other).proof() | {"bound": proof["bound"]})


def test_parts_may_not_share_a_voter_or_a_seat():
    for market, lists in (
        (Market.house({"a": ["x"], "b": ["x"]}), [{"a": ["x"]}, {"b": ["x"]}]),
        (Market.marriage({"a": ["x"], "b": ["x"]}, {"x": ["a", "b"]}), [{"a": ["x"]}, {"b": ["x"]}]),
    ):
        proof = kstable.solve(market).proof()
        proof["bound"]["parts"] = [{"lists": own, "tree": {}} for own in lists]
        assert "share" in refused(market, proof)


def test_a_groups_multiplier_is_paid_for_by_its_limit():
    lists = {"a": ["x", "y"], "b": ["y", "x"], "c": ["x", "y"]}
    market = Market.house(lists, groups={"g": {"capacity": 1, "members": ["x", "y"]}})
    proof = kstable.solve(market).proof()
    scale = proof["bound"]["scale"]
    leaf = {"alpha": [scale, 0] * 3, "delta": {"g": scale}}
    for value in range(4):
        proof["bound"] |= {"value": value, "parts": [{"lists": lists, "tree": leaf}]}
        assert kstable.check(market, proof).holds == (value == 0)


def test_a_certificate_may_not_count_a_banned_pair():
    lists = {"a": ["x"], "b": ["x"]}
    banned = Market.house(lists, rules=[("forbid", "b", "x")])
    forged = kstable.solve(banned).proof() | {"bound": kstable.solve(Market.house(lists)).proof()["bound"]}
    assert "not open" in refused(banned, forged)


def test_roommates_need_a_true_bipartition_and_no_case_on_a_price():
    proof = kstable.solve(TRAP).proof()
    assert kstable.check(TRAP, proof, strict=True).certified_bound == 2
    part = proof["bound"]["parts"][0]
    agent, (partner, *_) = next(iter(part["lists"].items()))
    tree = part["tree"]
    part["tree"] = {"case": {"asks": "price at least 1", "about": [agent, partner], "end": 0}, "no": tree, "yes": tree}
    assert "price" in refused(TRAP, proof)
    part["tree"] = tree
    for leaf in (node for node in nodes(tree) if "case" not in node):
        leaf["side"] = []
    assert "bipartition" in refused(TRAP, proof)


def test_strict_runs_no_search_and_needs_no_solver(run, proven):
    market, proof = proven
    kstable.write(market, "market.json")
    with open("proof.json", "w") as file:  # noqa: PTH123
        json.dump(proof, file)
    script = "import sys; sys.modules['ortools'] = None; from kstable.cli import main; main(sys.argv[1:])"
    done = subprocess.run(
        [sys.executable, "-c", script, "check", "market.json", "proof.json", "--strict", "--json"], capture_output=True
    )
    assert (done.returncode, json.loads(done.stdout)["certified_bound"]) == (0, proof["improvers"])
    for key in ("bound", "size"):
        with open("proof.json", "w") as file:  # noqa: PTH123
            json.dump({name: value for name, value in proof.items() if name != key}, file)
        status, out, _ = run("check", "market.json", "proof.json", "--strict")
        assert (status, "does not certify" in out) == (3, True)


def test_a_certificate_stops_at_the_optimum_without_the_wishes():
    market = Market.house({"a": ["x", "y"], "b": ["y", "z"], "c": ["x"]})
    best = kstable.solve(market, max_size=True, certify=True)
    assert (best.lower_bound, best.certified_bound) == (2, 1)
    assert not kstable.check(market, best.proof(), strict=True).bound_confirmed
    assert kstable.check(market, best.proof()).bound_confirmed


def test_a_solution_can_be_sent_to_another_process(proven):
    market, proof = proven
    sent = pickle.loads(pickle.dumps(kstable.solve(market, time_limit=300)))
    assert sent.proof()["bound"]["value"] == proof["improvers"]
