"""Rules from the user's own columns. Against enumeration, they are mixed into `test_rules.py` and `test_budgets.py`."""

import json

import pytest
from jobs import project_round, project_week, workbook

import kstable

PEOPLE = [
    ["Student", "Year", "Passed", "Mark", "Friend", "Choice 1", "Choice 2"],
    ["Ada", "7", "Maths; art", "61", "Ben", "Bees", "Maps"],
    ["Ben", "8.0", "", "74,5", "", "Bees", "Maps"],
    ["Cai", "10", " MATHS ", "", "ada, Ben", "Bees", "Tides"],
    ["Dee", "9", "Art", "61", "none", "Maps", "Tides"],
]
THINGS = [
    ["Project", "Seats", "Years", "Requires", "Supervisor"],
    ["Bees", 2, "7–9", "maths", "North"],
    ["Maps", 2, "all", "", "North"],
    ["Tides", 2, "9; 10", "Art, Maths", "South"],
]
LOADS = [["Supervisor", "Min load", "Max load"], ["North", 1, 4], ["South", 2, 2]]


def read(people=PEOPLE, things=THINGS, **keywords):
    return kstable.read(people, capacities=things, **keywords)


def changed(rows, row, column, cell):
    return [[cell if (r, c) == (row, column) else own for c, own in enumerate(cells)] for r, cells in enumerate(rows)]


@pytest.mark.parametrize(
    ("keywords", "bans"),
    [
        ({"eligible": "Year=Years"}, ["Cai Bees", "Ada Tides", "Ben Tides"]),
        ({"requires": "passed = requires"}, ["Ben Bees", "Dee Bees", "Ben Tides", "Cai Tides", "Dee Tides"]),
    ],
)
@pytest.mark.parametrize("wishes", [{}, {"place_all": True}, {"mean_rank": "best"}])
def test_conditions_are_the_same_as_their_bans(keywords, bans, wishes):
    market, banned = read(**keywords), read(rules=[["forbid", *pair.split()] for pair in bans])
    best, other = kstable.solve(market, **wishes), kstable.solve(banned, **wishes)
    assert (best.improvers, best.placed, best.total_rank) == (other.improvers, other.placed, other.total_rank)
    assert kstable.check(market, json.loads(json.dumps(best.proof())), strict=True).bound_confirmed
    for agent in market.agents:
        for place in market.objects:
            assert bool(kstable.audit(market, {agent: place}).broken_rules) == (f"{agent} {place}" in bans)


def test_someone_who_did_not_answer_is_placed_only_where_eligible():
    roster = [["Student", "Year"], *(row[:2] for row in PEOPLE[1:]), ["Eli", "10"], ["Fay", "7"]]
    best = kstable.solve(read(roster=roster, eligible="Year=Years"), place_all=True)
    assert best.matching["Eli"] != "Bees" and best.matching["Fay"] != "Tides" and best.placed == 6


def test_a_pin_overrides_a_condition_with_a_note():
    market = read(eligible="Year=Years", rules=[["pin", "Cai", "Bees"]])
    assert any("'Cai' is pinned to 'Bees', which overrides" in note for note in market.notes)
    assert kstable.solve(market).matching["Cai"] == "Bees"


def test_a_value_that_nobody_has_is_pointed_out():
    notes = read(things=changed(THINGS, 1, 2, "Year 7"), eligible="Year=Years").notes
    assert any("row 2" in note and "'Bees' is closed to all" in note for note in notes)


@pytest.mark.parametrize(
    ("priority", "order"), [("Mark", ["Ben", ["Ada", "Dee"], "Cai"]), ("Mark:low", [["Ada", "Dee"], "Ben", "Cai"])]
)
def test_a_priority_makes_admissions(priority, order):
    market = read(priority=priority)
    assert market.to_dict()["other_side"] == dict.fromkeys(market.objects, order)
    assert kstable.allocate(market, "deferred-acceptance")["Cai"] == "Tides"


def test_a_priority_breaks_the_institutions_ties():
    other_side = {place: [["Ada", "Cai", "Ben"], "Dee"] for place in ("Bees", "Maps", "Tides")}
    assert read(other_side=other_side, priority="Mark").to_dict()["other_side"]["Bees"] == ["Ben", "Ada", "Cai", "Dee"]


def test_with_several_places_a_priority_orders_the_turns():
    market = read(things=changed(THINGS, 1, 1, 1), priority="Mark", places=2)
    assert (
        kstable.allocate(market, "draft")["Ben"][0]
        == kstable.allocate(market, "serial-dictatorship")["Ben"][0]
        == "Bees"
    )


def test_friends_are_met_as_far_as_lists_allow():
    best = kstable.solve(market := read(friends="Friend"))
    assert (best.friends_met, best.friends_asked, len(best.without_a_friend), best.off_list) == (1, 2, 1, 0)
    assert not kstable.check(market, best.proof() | {"friends_met": 2})
    with pytest.raises(kstable.Infeasible, match="The most that can be met is 1"):
        kstable.solve(market, friends_met=2)
    assert kstable.solve(market, method="serial-dictatorship").friends_met == 1


def test_friends_may_go_by_name_where_rows_go_by_number():
    people = [
        ["Student ID", "First name", "Last name", "Buddy", "Choice 1"],
        [11, "Ada", "Ash", "Ben Birch", "Bees"],
        [12, "Ben", "Birch", "", "Bees"],
    ]
    assert read(people, id="Student ID", friends="Buddy").to_dict()["rules"] == [["friends", "11", "12"]]


@pytest.mark.parametrize(
    "keywords", [{"group_minimum": "Min load"}, {"group_minimum": 2}, {"reading": {"groups": {"minimum": "Min load"}}}]
)
def test_a_groups_minimum_binds_however_it_is_stated(keywords):
    best = kstable.solve(read(groups=LOADS, **keywords))
    assert (best.matching["Cai"], best.matching["Dee"]) == ("Tides", "Tides")


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"people": changed(PEOPLE, 1, 4, "Benn"), "friends": "Friend"}, r"row 2.*'Benn'.*Did you mean 'Ben'"),
        ({"people": changed(PEOPLE, 2, 3, "B+"), "priority": "Mark"}, r"row 3.*'B\+' is not a number"),
        ({"eligible": "Yeer=Years"}, "Did you mean 'Year'"),
        ({"requires": "Passed=Require"}, "Did you mean 'Requires'"),
        ({"eligible": "Year"}, "WHO=WHAT"),
        ({"friends": "Friend", "places": 2}, "not supported where agents have several places"),
        ({"group_minimum": "Min load"}, "groups"),
        ({"reading": {"groups": {"minimum": "Min load"}}}, "no such sheet"),
        ({"reading": {"roster": {"seats": "Year"}}}, "'seats' says nothing of the roster"),
        ({"reading": {"preferences": {"minimum": "Year"}}}, "'minimum' says nothing of the preferences"),
        ({"groups": LOADS, "reading": {"groups": {"group": "Supervisor"}}}, "'group' says nothing of the groups"),
    ],
)
def test_what_cannot_take_effect_is_refused(keywords, words):
    with pytest.raises(kstable.InputError, match=words):
        read(**keywords)


def test_inspect_lists_every_unknown_name():
    people = changed(changed(PEOPLE, 1, 4, "Benn"), 3, 4, "Adda; Deee")
    (fault,) = kstable.inspect(people, capacities=THINGS, friends="Friend").questions
    assert all(f"'{name}'" in fault.text for name in ("Benn", "Adda", "Deee"))
    (fault,) = kstable.inspect(
        PEOPLE, capacities=THINGS, rules=[["pin", "Adda", "Bees"], ["pin", "Ben", "Mapz"]]
    ).questions
    assert "'Adda'" in fault.text and "'Mapz'" in fault.text


def test_a_conflict_names_the_groups_limits():
    market = read(groups=[["Supervisor", "Limit"], ["North", 2], ["South", 1]])
    with pytest.raises(kstable.Infeasible, match=r"in 6 seats.*groups 'North', 'South' add up to 3"):
        kstable.solve(market, place_all=True)
    with pytest.raises(kstable.Infeasible, match=r"not open to them \(Year=Years\).*'South' must hold at least 2"):
        kstable.solve(
            read(things=changed(THINGS, 3, 2, "9"), groups=LOADS, eligible="Year=Years", group_minimum="Min load")
        )


def test_the_rule_that_puts_someone_off_their_list_is_named(run, write):
    market = {
        "preferences": {"Ada": ["Bees"], "Ben": ["Maps"]},
        "capacities": 2,
        "model": "house",
        "rules": [["together", "Ada", "Ben"]],
    }
    _, output, _ = run("solve", write("market.json", json.dumps(market)), "--place-all")
    assert "'Ada' and 'Ben' must be together" in " ".join(output.split())


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.parametrize("more", [{"friends": "Friend"}, {"places": 2}])
def test_every_rule_is_written_and_read_back(tmp_path, suffix, more):
    market = read(
        groups=LOADS, eligible="Year=Years", requires="Passed=Requires", priority="Mark", group_minimum=1, **more
    )
    kstable.write(market, tmp_path / f"market{suffix}")
    copy = kstable.read(tmp_path / f"market{suffix}")
    assert set(copy.data.rules) == set(market.data.rules)
    assert [copy.to_dict().get(key) for key in ("other_side", "priority")] == [
        market.to_dict().get(key) for key in ("other_side", "priority")
    ]


@pytest.mark.parametrize(
    ("sheets", "files", "offered"),
    [
        (
            project_week(60, 6),
            {"capacities": "Courses", "roster": "Class list"},
            {"eligible": "Year=Years", "friends": "Friend"},
        ),
        (
            project_round(30, 6),
            {"capacities": "Projects", "groups": "Supervisors"},
            {"requires": "Modules passed=Prerequisites", "priority": "Mark", "group_minimum": "Min load"},
        ),
    ],
)
def test_a_jobs_columns_are_offered_and_then_bind(tmp_path, sheets, files, offered):
    book = workbook(tmp_path / "job.xlsx", sheets)
    files = {file: f"{book}#{sheet}" for file, sheet in files.items()}
    found = kstable.inspect(f"{book}#Answers", **files)
    assert {offer.setting: offer.value for offer in found.offers} == offered
    assert not found.market.data.rules and not found.assumptions
    saved = kstable.inspect(f"{book}#Answers", **files, **offered).reading
    best = kstable.solve(market := kstable.read(f"{book}#Answers", **files, reading=saved), place_all=True)
    assert market.data.rules == kstable.read(f"{book}#Answers", **files, **offered).data.rules
    assert best.optimal and best.placed == market.voters and not best.broken_rules
