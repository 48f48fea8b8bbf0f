"""What the user states is obeyed: as keywords, at a terminal, and as next year's saved reading."""

import io
import json
import sys
from pathlib import Path

import pytest
from tables import ADA, NUMBERED, ORDERS, inspect, lists, read, sheet

import kstable

FIXTURES = Path(__file__).parent / "fixtures"
CHOICES = "Name,Choice 1,Choice 2\nAda,p,q\nBo,q,p\nCy,p,\n"


@pytest.mark.parametrize(
    ("text", "options", "wanted"),
    [
        (CHOICES, {"layout": "ticks"}, {"Ada": [["p", "q"]], "Bo": [["q", "p"]], "Cy": ["p"]}),
        ('Name,Days\nAda,"p, q"\nBo,"q, r"\n', {"layout": "ticks"}, {"Ada": [["p", "q"]], "Bo": [["q", "r"]]}),
        ("Name,Day\nAda,p\nAda,q\nBo,q\n", {"layout": "ticks", "object": "Day"}, {"Ada": [["p", "q"]], "Bo": ["q"]}),
        (
            "No,A,A,A\n1,7,8,9\n2,8,,\n",
            {"layout": "ticks", "id": "No", "columns": "B:D"},
            {"1": [["7", "8", "9"]], "2": ["8"]},
        ),
        ("Name,Choice 1,Choice 2,No\nAda,p,q,P\nBo,q,p,\n", {"avoid": "No"}, {"Ada": ["q"], "Bo": ["q", "p"]}),
        ('Name,a,b,c,No\nAda,1,2,3,"a, c"\n', {"avoid": "E", "layout": "ranks"}, {"Ada": ["b"]}),
        ("Name,Project,Rank,No\nAda,p,1,\nAda,q,2,p\nBo,p,1,\n", {"avoid": "No"}, {"Ada": ["q"], "Bo": ["p"]}),
        (CHOICES + "Ada,q,\n", {"keep": "first"}, {"Ada": ["p", "q"], "Bo": ["q", "p"], "Cy": ["p"]}),
        ("Name,Project,Rank\nAda,p,1\nAda,q,2\nAda,p,3\n", {"keep": "last"}, {"Ada": ["q", "p"]}),
        (CHOICES, {"skip": "2,4:9"}, {"Bo": ["q", "p"]}),
        (CHOICES, {"leave_out": ["Ada", "Bo"]}, {"Cy": ["p"]}),
        ("Name,p,q\nAda,1st,2nd\nTotal,2nd,1st\n", {"skip": "none"}, {"Ada": ["p", "q"], "Total": ["q", "p"]}),
        (
            "Name,Choice 1,Choice 2,Spare\nAda,p,q,r\nBo,q,r,p\n",
            {"columns": "C,B"},
            {"Ada": ["q", "p"], "Bo": ["r", "q"]},
        ),
        ("Who,S1,P1,S2,P2\nAda,Oak,Art,Elm,Law\n", {"columns": "B+C,D+E"}, {"Ada": ["Oak Art", "Elm Law"]}),
        ("Class,Choice 1\n7a,p\n7a,q\n", {"id": "none"}, {"1": ["p"], "2": ["q"]}),
        ("Name,p,q,r\nAda,B,#N/A,A\n", {"scale": "A > B"}, {"Ada": ["r", "p"]}),
        ("a,p,B\na,q,A\n", {"scale": "A > B", "header": "none", "layout": "long"}, {"a": ["q", "p"]}),
        (
            "Code,Ada,Bo,Key\np,1,2,low\nq,2,1,high\n",
            {"transpose": True, "layout": "scores", "leave_out": "Key"},
            {"Ada": ["q", "p"], "Bo": ["p", "q"]},
        ),
        (" p q r\nAda 2 1 3\nBo 1 2 3\n", {"layout": "ranks"}, {"Ada": ["q", "p", "r"], "Bo": ["p", "q", "r"]}),
        (
            "Name,Year\nAda,7\nBo,8\n",
            {"layout": "none", "capacities": "p,1\nq,1\n"},
            dict.fromkeys(["Ada", "Bo"], [["p", "q"]]),
        ),
        (
            "Name,No\nAda,q\nBo,\n",
            {"layout": "none", "avoid": "No", "capacities": "p,1\nq,1\n"},
            {"Ada": ["p"], "Bo": [["p", "q"]]},
        ),
        (
            "a,b,c,d\nAda,Oak,Art,2\nAda,Elm,Law,1\n",
            {"id": "a", "object": ["b", "c"], "value": "d", "layout": "ranks", "header": 1},
            {"Ada": ["Elm Law", "Oak Art"]},
        ),
    ],
)
def test_what_is_read(text, options, wanted):
    assert lists(text, **options) == wanted


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"skip": "9"}, "row 9 is to be left out, but the table ends with row 4"),
        ({"skip": "1:4"}, "every row is left out"),
        ({"skip": "two"}, "such as 2,40:42"),
        ({"keep": "best"}, "first"),
        ({"keep": "all"}, "--keep all is for long rows"),
        ({"avoid": "Nope"}, "--avoid names 'Nope'"),
        ({"layout": "none"}, "another file must name the objects"),
        ({"reading": {"capacities": {"keep": "last"}}}, "'keep' says nothing of the capacities"),
        ({"reading": {"preferences": {"numbers": "ranks"}}}, "row 2, column B: 'p' has no number"),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(kstable.InputError, match=message):
        kstable.read(io.StringIO(CHOICES), **options)


def test_an_error_says_which_file_it_is_about():
    with pytest.raises(kstable.InputError) as caught:
        kstable.read(io.StringIO(CHOICES), capacities=io.StringIO("p,1.5\nq,1\n"))
    assert caught.value.file == "capacities"


def test_inspect_shows_the_people_each_object_and_what_is_left_out(run, write):
    write("form.csv", sheet(f"{NUMBERED},Comment", ORDERS, "Total,1,2,3"))
    out = " ".join(run("inspect", "form.csv", "--skip", "14")[1].split())
    assert "12 people, 4 objects. How many chose each: Bees (10), Maps (8), Tides (9), Owls (9)." in out
    assert "Row 14 is left out." in out
    assert "1 column not used: 'Comment'" in out


def at_a_terminal(monkeypatch, *lines):
    monkeypatch.setattr(sys, "stdin", io.StringIO("".join(f"{line}\n" for line in lines)))
    monkeypatch.setattr("kstable.cli.steps.can_ask", lambda *_: True)


def test_a_terminal_asks_the_four_steps_and_ends_with_the_flags_and_a_saved_reading(run, write, monkeypatch):
    write("grid.csv", sheet("Name,Bees,Maps,Tides", ["1,2,3", "3,1,2"], "Total,24,18,30"))
    at_a_terminal(monkeypatch, "1", "", "", "2", "mine")
    status, _, message = run("convert", "grid.csv", "-o", "out.json")
    assert (status, [f"Step {step} of 4" in message for step in range(1, 5)]) == (0, [True] * 4)
    assert "To repeat this, add: --skip 14 --layout scores" in message
    market = kstable.read("out.json").to_dict()
    assert market["preferences"]["Ada"] == ADA[::-1]
    assert kstable.read("grid.csv", reading="mine.json").to_dict() == market


def test_at_a_terminal_any_columns_can_be_typed_and_a_slip_is_asked_again(run, write, monkeypatch):
    write("form.csv", sheet("Name,Favourite,Runner-up,Reserve", ORDERS))
    at_a_terminal(monkeypatch, "", "", "2", "Nope", "", "", "", "2", "D,B", "", "", "", "", "")
    status, _, message = run("convert", "form.csv", "-o", "out.json")
    assert (status, "'Nope'" in message) == (0, True)
    assert kstable.read("out.json").to_dict()["preferences"]["Ada"] == ["Tides", "Bees"]


def saved(text, **options):
    found = inspect(text, **options)
    assert found.certain
    return json.dumps(found.reading)


def test_a_saved_reading_leaves_rows_out_by_what_they_hold():
    reading = saved(sheet(NUMBERED, ORDERS, "Total,1,2,3"), skip="8,14")
    later = sheet(NUMBERED, ORDERS[::-1], "Max,Bees,Maps,Owls\nTotal,4,5,6")
    found = lists(f"The clubs of another year\n{later}", reading=reading)
    assert (len(found), "Gus" in found, "Total" in found) == (13, True, False)


@pytest.mark.parametrize(
    ("first", "options", "later", "asked"),
    [
        (
            "Timestamp,Name,Choice 1\n2026-01-01 9:00,Bella,p\n2026-01-01 9:05,Cy,q\n2026-01-01 9:09,Cy,p\n",
            {"keep": "last"},
            "Timestamp,Name,Choice 1\n2027-01-01 9:00,Bella,p\n2027-01-01 9:05,Bella,q\n",
            "both are for 'Bella'",
        ),
        (
            "Name,p,q\nAda,1,2\nBo,2,1\n",
            {"layout": "ranks"},
            "Name,p,q,r\nAda,1,3,2\nBo,2,1,3\n",
            "'r' is like the columns",
        ),
        ("Name,Rank [p],Rank [q]\nAda,1,2\n", {}, "Name,Rank [p],Rank [q],Rank [r]\nAda,1,2,\n", "'Rank [r]' is like"),
        (CHOICES, {}, "Name,Choice 1,Choice 2,Choice 3\nAda,p,q,r\nBo,q,r,p\n", "'Choice 3' names objects"),
        (CHOICES, {}, CHOICES + "Total,2,1\n", "may be no person"),
    ],
)
def test_a_saved_reading_asks_about_what_is_new(first, options, later, asked):
    reading = saved(first, **options)
    assert inspect(first, reading=reading).certain
    assert asked in inspect(later, reading=reading).questions[0].text


def test_a_version_two_reading_opens():
    text = "Name,x,y,No\nRoom for,2,1,\nTest,1,2,\nAda,1,2,x\nBo,2,1,\nBo,1,2,\n"
    market = kstable.read(io.StringIO(text), reading=FIXTURES / "reading-2.json").to_dict()
    assert (market["preferences"], market["capacities"]) == ({"Ada": ["y"], "Bo": ["y", "x"]}, {"x": 2, "y": 1})


def test_a_version_two_reading_still_leaves_out_what_its_release_did():
    reading = {
        "format": "kstable-reading",
        "version": 2,
        "preferences": {"header": 1, "layout": "choices", "id": "Name"},
    }
    other = "Project,Choice 1\np,Ada\nq,Bo\n"
    market = inspect(CHOICES + "Total,2,1\n", other_side=other, reading=reading).market.to_dict()
    assert (list(market["preferences"]), market["other_side"]) == (["Ada", "Bo", "Cy"], {"p": ["Ada"], "q": ["Bo"]})


def test_a_version_three_reading_opens():
    text = "Timestamp,No,Name,Choice 1,Choice 2\n2026-01-01 9:00,1,Ada,Pottery,Bees\n"
    text += "2026-01-01 9:05,2,Bo,Potery,\nTotal,,,2,1\n"
    market = read(
        text, reading=FIXTURES / "reading-3.json", other_side="Club,Choice 1\nPottery,Bo\nBees,Ada\n"
    ).to_dict()
    assert market["preferences"] == {"1": ["Pottery", "Bees"], "2": ["Pottery"]}
    assert market["other_side"] == {"Pottery": ["2", "1"], "Bees": ["1"]}


def test_three_rows_of_headings_are_joined(write):
    poll = "A poll\n\n,March,,April\n,Mon 3,,Tue 1\n,9:00,14:00,9:00\nAda,OK,,OK\nBen,,OK,\nCai,OK,OK,\nDee,,,OK\n"
    for stated in ({}, {"header": "3,4,5"}):
        lists = kstable.read(write("poll.csv", poll), **stated).to_dict()["preferences"]
        assert (lists["Ada"], lists["Ben"]) == ([["March Mon 3 9:00", "April Tue 1 9:00"]], ["March Mon 3 14:00"])


def test_a_column_is_left_out_beside_a_blank_corner(write):
    grid = write("poll.csv", ",Free,Ada,Ben\nMon,2,yes,yes\nTue,1,yes,no\n")
    market = kstable.read(grid, transpose=True, leave_out="Free", layout="ticks")
    assert market.to_dict()["preferences"] == {"Ada": [["Mon", "Tue"]], "Ben": ["Mon"]}
