"""What a coordinator gets from `assign`. Its optimum is tested in `test_one_solver.py`."""

import json
import re
from itertools import product
from pathlib import Path
from random import Random

import pytest
from python_calamine import CalamineWorkbook

import kstable
from kstable import Market

FORM = """Email,Name,Mark,Choice 1,Choice 2
z@example.org,Zoe,80,Bees,Maps
e@example.org,Émile,60,Bees,Maps
o@example.org,Ørjan,70,Bees,
f@example.org,Fay,50,Maps,Bees
n@example.org,Noa,65,,
"""
SCORES = "Student,Bees,Maps\nAda,9.5,9\nBen,8,1\n"
JARGON = re.compile(r"\b(agents?|house|k-stable|improvers|boston|pins?|matching)\b", re.IGNORECASE)


def sheet(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name, load_merged_cells=False).to_python()


@pytest.fixture
def files(run, write):
    write("form.csv", FORM)
    write("seats.csv", "Club,Seats,Room\nBees,3,A1\nMaps,1,B2\n")
    return "form.csv", "--capacities", "seats.csv", "--id", "Email", "--name", "Name"


def test_the_text_and_the_report_lead_with_who_got_what_in_plain_words(run, files):
    status, text, _ = run("assign", *files, "--report", "report.html", "--proof", "proof.json")
    assert (status, text.splitlines()[:2]) == (0, ["4 of the 5 people have a place.", "1st choice: 4."])
    assert "1 has nothing, as they listed nothing: 'Noa (n@example.org)'." in text
    report = re.sub(r"(?s)<(style|script)>.*?</\1>|<[^>]*>", " ", Path("report.html").read_text(encoding="utf-8"))
    assert "4 of the 5 people have a place." in report
    assert not JARGON.findall(text + report)
    assert run("check", files[0], "proof.json", *files[1:])[0] == 0
    figures = json.loads(run("assign", *files, "--json")[1])
    assert (figures["rank_profile"], figures["unplaced"]) == ([4], ["n@example.org"])


def test_lists_stand_by_name_and_changes_include_gains(run, write, files):
    write("old.csv", "Email,Club\nz@example.org,Maps\nf@example.org,Bees\ne@example.org,Bees\n")
    assert run("assign", *files, "--start", "old.csv", "-o", "new.xlsx")[0] == 0
    assert [row[-1] for row in sheet("new.xlsx", "By object")[1:4]] == ["Émile", "Ørjan", "Zoe"]
    assert [row[1:] for row in sheet("new.xlsx", "Changes")[1:]] == [
        ["Zoe", "Maps", "Bees"],
        ["Ørjan", "", "Bees"],
        ["Fay", "Bees", "Maps"],
    ]


def test_with_changes_nobody_is_moved_to_make_room_unless_that_is_asked():
    market, start = Market.house({"a": ["x", "y"], "new": ["x"]}), {"a": "x"}
    kept = kstable.assign(market, start=start, changes="best")
    assert (dict(kept.matching), kept.unplaced, bool(kstable.check(market, kept.proof()))) == (start, ["new"], True)
    assert dict(kstable.assign(market, start=start, changes="best", max_size=True).matching) == {"a": "y", "new": "x"}


def test_priorities_bind_by_default_and_give_a_waiting_list(tmp_path):
    market = Market.admissions({"a": ["x", "y"], "b": ["x"]}, {"x": ["a", "b"], "y": ["a"]})
    best = kstable.assign(market)
    assert (dict(best.matching), len(kstable.assign(market, stable=False).matching)) == ({"a": "x"}, 2)
    kstable.write(best.matching, tmp_path / "out.xlsx")
    assert sheet(tmp_path / "out.xlsx", "Waiting lists")[1:] == [["x", 1, 1, "b"], ["y", "", "", ""]]


def test_each_person_gets_a_timetable_with_rooms(run, write):
    write("form.csv", "Pupil,Choice 1,Choice 2\nAda,Maps,Bees\n")
    write("seats.csv", "Club,Day,Seats,Room\nBees,Mon,1,Barn\nMaps,Mon,1,Attic\nMaps,Tue,1,Cellar\n")
    run("assign", "form.csv", "--capacities", "seats.csv", "--places", 2, "--times", "Day", "--lists", "lists.html")
    (own,) = re.findall(r"(?s)<article.*?</article>", Path("lists.html").read_text(encoding="utf-8"))
    assert re.findall("Ada|Bees|Maps|Mon|Tue|Barn|Attic|Cellar", own) == [
        "Ada",
        "Bees",
        "Mon",
        "Barn",
        "Maps",
        "Tue",
        "Cellar",
    ]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_scores_are_amounts_and_survive_every_file(run, write, suffix):
    kstable.write(kstable.read(write("bids.csv", SCORES), layout="scores"), f"market{suffix}")
    market = kstable.read(f"market{suffix}")
    assert market.to_dict()["scores"] == {"Ada": {"Bees": 9.5, "Maps": 9}, "Ben": {"Bees": 8, "Maps": 1}}
    best = kstable.assign(market, certify=True)
    assert (dict(best.matching), best.total_score) == ({"Ada": "Maps", "Ben": "Bees"}, 17)
    assert kstable.check(market, best.proof(), strict=True)
    assert kstable.check(market, best.proof() | {"total_score": 18}).holds is False
    with pytest.raises(kstable.Infeasible, match="best total score is 17"):
        kstable.solve(market, total_score=17.5)


@pytest.mark.parametrize("seed", range(12))
def test_the_tradeoff_against_scores_is_the_whole_frontier(seed):
    draw, agents, objects = Random(seed), "abcde", "xyz"
    scores = {agent: dict(zip(objects, draw.sample(range(1, 20), 3), strict=True)) for agent in agents}
    market = Market.house({a: sorted(own, key=own.get, reverse=True) for a, own in scores.items()}, 2, scores=scores)
    every = (
        dict(zip(agents, held, strict=True)) for held in product(objects, repeat=5) if max(map(held.count, objects)) < 3
    )
    pairs = {(-sum(scores[a][o] for a, o in one.items()), kstable.audit(market, one).improvers) for one in every}
    frontier = sorted(p for p in pairs if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in pairs))
    curve = kstable.tradeoff(market)
    assert [(-point.total_score, point.improvers) for point in curve] == frontier
    assert curve.to_frame()["total_score"].tolist() == [-total for total, _ in frontier]
    assert seed or curve.plot().axes[0].get_xlabel().startswith("Total score")


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_shares_and_balances_survive_a_file(run, files, suffix):
    rules = "--balance", "Mark:12.5", "--quota", "Name=Zoe:..50%"
    assert run("convert", *files, *rules, "-o", f"market{suffix}")[0] == 0
    rows = sorted(kstable.read(f"market{suffix}").to_dict()["rules"], key=lambda row: row[0])
    assert (rows[0][1]["z@example.org"], rows[0][2], rows[1]) == (80, 12.5, ["quota", None, "50%", "z@example.org"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--balance", "Name:5"), "row 2.*'Zoe' is not a number"),
        (("--balance", "Mark"), "COLUMN:DISTANCE"),
        (("--quota", "Name=Zoe:1..50%"), "both counts or both shares"),
        (("--even", "rooms"), "objects, people or groups"),
        (("--even", "groups"), "needs groups"),
        (("--total-score", "best"), "--weights"),
        (("--weights", "1,2,3"), "a later choice cannot have more"),
    ],
)
def test_a_wrong_wish_gets_a_sentence(run, files, flags, message):
    status, _, said = run("assign", *files, *flags)
    assert (status, bool(re.search(message, said))) == (2, True), said


def test_what_cannot_be_done_is_said_with_all_who_fall_short():
    groups = {"Oak": {"capacity": 3, "members": ["x"]}, "Elm": {"capacity": 3, "members": ["y"]}}
    rules = [("group_minimum", "Oak", 2), ("group_minimum", "Elm", 3)]
    with pytest.raises(kstable.Infeasible, match="'Oak' 1 of 2, 'Elm' 2 of 3"):
        kstable.assign(Market.house({"a": ["x", "y"], "b": ["y"]}, {"x": 3, "y": 3}, groups, rules=rules))
    with pytest.raises(kstable.Infeasible, match=r"'b'.*'c' listed nothing"):
        kstable.assign(Market.house({"a": ["x"], "b": [], "c": []}, {"x": 3}), place_all=True, worst_rank=1)


def test_names_that_end_in_another_letter_are_no_slips():
    rows = [["Name", "Choice 1"], ["Ada", "Topic A"], ["Ben", "Topic B"]]
    assert kstable.read(rows).objects == ("Topic A", "Topic B")


def test_rooms_say_nothing_of_who_could_do_better(run, write):
    write("people.csv", "Name,With\nAda,Cai\nBen,Dee\nCai,Ada\nDee,Ben\n")
    write("rooms.csv", "Room,Seats\nAttic,2\nBarn,2\n")
    text = run("assign", "people.csv", "--capacities", "rooms.csv", "--layout", "none", "--friends", "With")[1]
    assert text.splitlines() == ["All 4 people have a place.", "4 of the 4 who named a friend are with one."]


def test_a_value_may_begin_with_a_minus(run, write):
    write("choices.csv", "Student,Choice 1,Choice 2\nAda,x,y\nBo,x,y\n")
    for flags in (("--weights=-1,-2",), ("--weights", "10,6", "--total-score", "-5%")):
        assert run("assign", "choices.csv", *flags)[0] == 0


def test_a_claim_names_the_stability_that_it_rests_on(run):
    kstable.write(market := kstable.generate("admissions", 5, objects=3, seats=2, length=3, seed=14), "market.json")
    assert kstable.assign(market, stable=False).improvers < kstable.assign(market).improvers
    assert "allocation that respects both sides' rankings and" in " ".join(run("assign", "market.json")[1].split())


def test_a_priority_is_not_turned_off_in_silence(run, write):
    write("choices.csv", "Student,Mark,Choice 1\nAda,70,x\nBo,60,x\n")
    status, _, said = run("assign", "choices.csv", "--priority", "Mark", "--no-stable")
    assert (status, "A priority binds" in said) == (2, True)
