"""Rules in sheets, flags and files, and what the commands say of them."""

import json
from pathlib import Path

import pytest

import kstable
from kstable import InputError, Market
from kstable.search import parameters

FIXTURES = Path(__file__).parent / "fixtures"
CHOICES = "Student,Choice 1,Choice 2\nAda,Bees,Maps\nBen,Bees,Maps\nCai,Maps,Bees\nDee,Maps,\n"
SEATS = "Project,Min,Max\nBees,2,2\nMaps,1,3\n"
RULES = [["pin", "Ada", "Maps"], ["apart", "Ben", "Cai", "Dee"]]


@pytest.fixture
def files(run, write):
    write("choices.csv", CHOICES)
    write("seats.csv", SEATS)
    return ["choices.csv", "--capacities", "seats.csv"]


@pytest.mark.parametrize(
    "text",
    [
        "pin,Ada,Maps\napart,Ben,Cai,Dee\n",
        "Our rules\n\nRule;Who;What;;Notes\nPin;ada;MAPS;;she asked\n# settled in May\nApart;Ben;Cai;Dee;\n",
        "Regel\tWer\tWas\r\npin\tMaps\tAda\r\napart\tBen\tCai\tDee\r\npin\tAda\tMaps\r\n",
        "Ada,Maps,,pin\nBen,Cai,Dee,apart\n",
        json.dumps(RULES),
    ],
)
def test_a_sheet_of_rules_as_people_save_it(write, text):
    assert kstable.read(write("choices.csv", CHOICES), rules=write("rules.txt", text)).to_dict()["rules"] == RULES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pin,Ada,Maps\npin,Benn,Bees\n", "row 2: 'Benn' is not an agent.*Did you mean 'Ben'"),
        ("pinn,Ada,Maps\n", "row 1: 'pinn' is not a rule.*Did you mean 'pin'"),
        ("pin,Ada\n", "row 1: pin takes an agent and a partner"),
        ("together,Ada,Ada\n", "row 1: together takes two or more"),
        ("pin,Ada,Maps\nforbid,Ada,Maps\n", "forbidden too"),
        ("pin,Ada,Maps\npin,Ada,Bees\n", "'Ada' is pinned twice"),
        ("pin,Ada,Maps\npin,Ben,Maps\n", "capacity is 1"),
        ("Project,Seats\nBees,2\n", "no rule in it"),
    ],
)
def test_a_bad_rule_is_named(write, text, message):
    with pytest.raises(InputError, match=message):
        kstable.read(write("choices.csv", CHOICES), rules=write("rules.csv", text))


def test_a_rule_or_a_wish_that_does_not_suit_the_model():
    with pytest.raises(InputError, match=r"Rule 1: together does not suit a roommates market.*Use pin"):
        Market.roommates({"a": ["b"], "b": ["a"]}, rules=[("together", "a", "b")])
    for wish, message in (
        ("stable", "does not suit a house"),
        ("no_losers", "`start`"),
        ("worst_rank", "whole number"),
    ):
        with pytest.raises(InputError, match=message):
            kstable.solve(Market.house({"a": ["x"]}), **{wish: True})


def test_a_column_of_minimums_binds_only_when_it_is_named(files):
    with pytest.raises(InputError, match=r"'Min' states a limit, and is not used\. Set --minimum Min"):
        kstable.read("choices.csv", capacities="seats.csv")
    plain = kstable.read("choices.csv", capacities="seats.csv", reading={"capacities": {"ignore": ["Min"]}})
    assert "minimums" not in plain.to_dict()
    found = kstable.inspect("choices.csv", capacities="seats.csv", minimum="Min")
    for keywords, expected in (({}, {"Bees": 2, "Maps": 1}), ({"minimum": 3}, {"Bees": 3, "Maps": 3})):
        market = kstable.read("choices.csv", capacities="seats.csv", reading=found.reading, **keywords)
        assert market.to_dict()["minimums"] == expected


def test_convert_keeps_rules_or_refuses(run, files):
    market = kstable.read("choices.csv", capacities="seats.csv", minimum="Min", rules=RULES)
    for name in ("out.json", "out.xlsx"):
        kstable.write(market, name)
        assert kstable.read(name).to_dict() == market.to_dict()
        assert kstable.read(name, capacities=4).to_dict()["rules"] == RULES
    with pytest.raises(InputError, match="would lose the rules"):
        kstable.write(kstable.read("choices.csv", rules=RULES), "out.csv")
    run("solve", *files, "--max-size", "--proof", "proof.json")


def test_version_two_files_open_whole():
    market = kstable.read(FIXTURES / "admissions-market-2.json")
    assert {"format": "kstable-market", "version": 2, **market.to_dict()} == json.loads(
        (FIXTURES / "admissions-market-2.json").read_text()
    )
    assert kstable.check(market, FIXTURES / "admissions-proof-2.json").bound_confirmed
    for model in ("house", "roommates"):
        certified = kstable.read(FIXTURES / f"{model}-certified-market-1.json")
        assert kstable.check(certified, FIXTURES / f"{model}-certified-proof-1.json", strict=True).bound_confirmed


def test_check_verifies_the_rules_and_the_wishes_claimed():
    lists = {"a": ["x", "y"], "b": ["x", "y"], "c": ["x"]}
    proof = kstable.solve(Market.house(lists, minimums={"x": 1}), max_size=True).proof()
    for change, reason in (
        ({"wishes": {"place_all": True}}, "must be placed"),
        ({"wishes": {"worst_rank": 1}}, "worse than choice 1"),
        ({"wishes": {"no_losers": [["a", "y"], ["b", "x"]]}, "worst_rank": 9}, "wors"),
        ({"wishes": {"cheap": True}}, "not known"),
        ({"closed": ["x"]}, "closed"),
        ({"off_list": 1}, "off_list"),
    ):
        assert reason in kstable.check(Market.house(lists, minimums={"x": 1}), proof | change).reason
    assert not kstable.check(Market.house(lists, rules=[("together", "a", "b")]), proof)
    pinned = Market.house(lists, rules=[("pin", "c", "y")])
    audited = kstable.audit(pinned, {"c": "y"}).proof()
    assert "every pin" in kstable.check(pinned, audited | {"deviation": [["a", "x"]]}).reason


def test_the_commands_say_what_is_broken_and_what_it_costs(run, write, files):
    write("given.csv", "Student,Project\nAda,Bees\n")
    assert "'Bees' has a minimum of 2, but it holds 1." in run("audit", *files, "given.csv", "--minimum", 2)[1]
    write("rules.csv", "together,Ada,Cai\n")
    flags = [*files, "--rules", "rules.csv", "--reading", '{"capacities": {"ignore": ["Min"]}}']
    assert "1 with your rules; 0 without" in run("solve", *flags)[1]
    status, _, message = run("solve", *flags, "--method", "boston")
    assert (status, "must be together" in message) == (2, True)
    rows = json.loads(run("compare", *flags, "--json", "-o", "all.xlsx")[1])["rows"]
    assert [len(row["broken_rules"]) for row in (rows[0], rows[-1])] == [1, 0]
    market = kstable.read("choices.csv", capacities="seats.csv", minimum=0)
    assert kstable.read_matching(market, "all.xlsx#boston") == kstable.allocate(market, "boston")


def test_running_out_of_time_is_never_reported_as_impossible(run, write):
    # Proposals alone do not show that it has no stable matching.
    lists = dict(zip("abcdef", ("fedcb", "adfce", "ebdfa", "aefbc", "bdacf", "cbdae"), strict=True))
    circle = {agent: list(own) for agent, own in lists.items()}
    write("circle.json", json.dumps({"model": "roommates", "preferences": circle}))
    assert [run("solve", "circle.json", "--stable", "--time-limit", limit)[0] for limit in (0, 60)] == [3, 1]


def test_two_who_must_be_apart_cannot_be_pinned_to_one_object():
    rules = [("pin", "a", "x"), ("pin", "b", "x"), ("apart", "a", "b")]
    with pytest.raises(kstable.Infeasible, match="apart"):
        kstable.solve(Market.house({"a": ["x"], "b": ["x"], "c": ["x", "y"]}, {"x": 3}, rules=rules))


def test_a_size_that_is_not_settled_is_not_optimal(monkeypatch):
    monkeypatch.setattr(parameters, "LARGEST_FIRST_STEP", 0)
    market = Market.house({"a": ["x"], "b": ["x"], "c": ["x"]}, {"x": 2}, rules=[("apart", "a", "b", "c")])
    best = kstable.solve(market, max_size=True, effort=0.05)
    assert (best.placed, best.optimal, "open whether" in best.unsettled) == (1, False, True)
    assert kstable.check(market, best.proof(), strict=True).holds is None


@pytest.mark.parametrize("seen", [1, 4])
def test_ctrl_c_returns_a_matching_that_keeps_the_rules(seen):
    spec, calls = kstable.generate("house", 900, seats=5, length=8, culture="plackett-luce").to_dict(), []
    market = Market.house(spec["preferences"], spec["capacities"], minimums=4, rules=[("together", "a1", "a2")])

    def interrupt(now):
        calls.append(now.best)
        if len(calls) == seen:
            raise KeyboardInterrupt

    best = kstable.solve(market, time_limit=300, progress=interrupt)
    assert (best.interrupted, best.broken_rules, best.placed > 800) == (True, (), True)
