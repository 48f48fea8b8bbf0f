"""The three levels of a reading, wherever they show."""

import json
from pathlib import Path

import pytest

import kstable

POINTS = "Name,Bees,Maps,Tides\nAda,1,2,3\nBo,3,1,2\nCy,2,3,1\n"
GIVEN = "Name,Project\nAda,Bees\nBo,Maps\nCy,Tides\n"


@pytest.fixture(autouse=True)
def files(write):
    write("points.csv", POINTS)
    write("given.csv", GIVEN)


@pytest.mark.parametrize("command", [["audit", "given.csv"], ["solve"], ["compare", "given.csv"], ["inspect"]])
def test_every_result_has_them_as_json(run, command):
    status, out, message = run(command[0], "points.csv", *command[1:], "--json")
    (assumption,) = json.loads(out)["assumptions"]
    assert status == 0
    assert [(answer["flags"], answer["example"]) for answer in assumption["answers"]] == [
        (["--layout", "ranks"], "Ada: Bees, then Maps, then Tides"),
        (["--layout", "scores"], "Ada: Tides, then Maps, then Bees"),
    ]
    assert command == ["inspect"] or message.splitlines()[-1].startswith("Assumed:")
    assert (
        json.loads(run(command[0], "points.csv", *command[1:], "--json", "--layout", "ranks")[1])["assumptions"] == []
    )


def test_they_are_the_last_lines_and_stand_in_the_report_but_not_in_the_proof(run):
    message = run("solve", "points.csv", "-o", "best.csv", "--report", "page.html", "--proof", "proof.json")[2]
    assert message.splitlines()[-1].startswith("Assumed:")
    assert "--layout scores" in message.splitlines()[-1]
    assert "Assumed: points.csv" in Path("page.html").read_text(encoding="utf-8")
    assert "assumptions" not in json.loads(Path("proof.json").read_text())
    run("solve", "points.csv", "--report", "page.html", "--anonymous")
    page = Path("page.html").read_text(encoding="utf-8")
    assert ("1 assumption" in page, "Ada" in page) == (True, False)


def test_they_follow_an_error_that_they_may_have_caused(run):
    status, _, message = run("convert", "points.csv", "--model", "marriage", "-o", "out.json")
    assert (status, message.splitlines()[-1].startswith("Assumed:")) == (2, True)


def test_no_assume_makes_them_questions(run):
    assert run("solve", "points.csv", "--no-assume")[0] == 2
    assumed, asked = kstable.inspect("points.csv"), kstable.inspect("points.csv", no_assume=True)
    assert (assumed.certain, asked.certain, asked.assumptions) == (True, False, ())
    assert asked.questions == assumed.assumptions == kstable.read("points.csv").assumptions


def test_a_matching_that_is_read_later_brings_its_own(run, write):
    market = kstable.Market.house({"a": ["1", "2"], "b": ["2", "1"]}, 2)
    path = write("later.csv", "a,2,2\nb,2,1\n")
    matching = kstable.read_matching(market, path)
    assert matching == {"a": "2", "b": "2"}
    assert kstable.audit(market, matching).assumptions == matching.assumptions != ()
    with pytest.raises(kstable.InputError, match="could each hold the partner"):
        kstable.read_matching(market, path, no_assume=True)


@pytest.mark.parametrize(
    ("heading", "first", "is_certain"),
    [
        ("{}", "Bees", False),
        ("Rank these [{}]", "Bees", True),
        ("Rate these [{}]", "Tides", False),
        ("Rank these (3 = best) [{}]", "Tides", True),
        ("Rate these from 1 (most wanted) to 3 [{}]", "Bees", True),
        ("How keen, from least (1) to most (3)? [{}]", "Tides", True),
    ],
)
def test_only_a_heading_settles_which_way_numbers_run(heading, first, is_certain):
    rows = [line.split(",") for line in POINTS.splitlines()]
    market = kstable.read([["Name", *map(heading.format, rows[0][1:])], *rows[1:]])
    assert (market.to_dict()["preferences"]["Ada"][0], not market.assumptions) == (first, is_certain)


@pytest.mark.parametrize("heading", ["Postcode", "Postinumero"])
def test_a_fact_does_not_replace_empty_names_in_silence(heading):
    rows = [
        ["Name", heading, "Choice 1", "Choice 2"],
        *(["", 10115 + 7 * n, *"xy"[:: 1 - n % 2 * 2]] for n in range(9)),
    ]
    market = kstable.read(rows)
    assert market.agents[0] == "1" or "may name the agents" in market.assumptions[0].text


def test_an_answer_says_what_it_drops():
    rows = [["Name", "Choice 1"], ["Ada", "x"], ["Bo", "y"], ["Ada", "y"]]
    (question,) = kstable.inspect(rows).questions
    assert [(answer.flags[-2:], answer.example) for answer in question.answers[:2]] == [
        (["--keep", "last"], "Ada: y"),
        (["--keep", "first"], "Ada: x"),
    ]
    assert all("drops 1 row" in answer.meaning for answer in question.answers[:2])


def test_columns_that_look_like_the_preferences_are_named_when_left_out():
    rows = [["Name", "Choice 1", "Choice 2", "Spare"], *([f"s{n}", *("abcde" * 2)[n % 5 :][:3]] for n in range(10))]
    market = kstable.read(rows, columns="B:C")
    assert any("'Spare' looks like the preferences" in note for note in market.notes)
    (doubt,) = kstable.inspect(rows, no_assume=True).questions
    assert sorted("leaves out 'Spare'" in answer.meaning for answer in doubt.answers) == [False, True]
