"""Why not, against enumeration; and the lists that are handed out."""

import json
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from jobs import project_round, workbook
from python_calamine import CalamineWorkbook
from ruled import random_rules
from several import random_several

import kstable

randoms = st.randoms(use_true_random=True)


def explains_rightly(random, model):
    ruled = random_rules(random, model)
    every = [one for one in ruled.matchings(lambda *_: True) if ruled.keeps_pins(one)]
    matching, agent = random.choice(every), random.choice(list(ruled.lists))
    found, own, case = kstable.explain(ruled.market(), matching, agent), ruled.lists[agent], (ruled, matching, agent)
    assert found.holds == matching.get(agent)
    assert {one.object for one in found.better} == {o for o in own if own[o] < own.get(found.holds, 99)}

    def cost(other):
        losers = sum(old < new for old, new in zip(ruled.ranks(matching), ruled.ranks(other), strict=True))
        return losers, sum(matching.get(one) != other.get(one) for one in ruled.lists)

    for one in found.better:
        ways = [
            way
            for way in every
            if way.get(agent) == one.object and all(ruled.acceptable(*pair) for pair in way.items() - matching.items())
        ]
        rest = {other: place for other, place in matching.items() if other != agent}
        reasons = {
            "forbidden": (agent, one.object) in ruled.forbidden,
            "not eligible": (agent, one.object) in ruled.bans,
            "not accepted": not ruled.acceptable(agent, one.object),
            "closed": ruled.minimums.get(one.object) and one.object not in matching.values(),
            "full": not ruled.has_room(rest, one.object),
            "group full": not ruled.group_has_room(rest, one.object),
            "free": True,
        }
        assert one.reason == next(reason for reason, holds in reasons.items() if holds), case
        assert (one.moves is None) == (not ways), case
        if ways:
            assert all(matching.get(mover) == was for mover, was, _ in one.moves)
            moved = {a: o for a, o in (matching | {mover: to for mover, _, to in one.moves}).items() if o is not None}
            assert moved in ways and (one.worse_off, len(one.moves)) == cost(moved) == min(map(cost, ways)), case
            assert ruled.broken(matching) or len(one.broken_rules) == ruled.broken(moved), case


@pytest.mark.parametrize("model", ["house", "admissions"])
def test_reasons_and_chains_equal_enumeration(model):
    given(randoms)(lambda random: explains_rightly(random, model))()


def explains_several_rightly(random):
    several = random_several(random)
    matching, agent = random.choice(several.deviations), random.choice(list(several.lists))

    def own(pairs, one):
        return {place for holder, place in pairs if holder == one}

    def cost(other):
        losers = moves = 0
        for one, rank in several.lists.items():
            old, new = (
                sorted([rank.get(o, 99) for o in own(pairs, one)] + [99] * 3)[:3] for pairs in (matching, other)
            )
            losers += any(after > before for before, after in zip(old, new, strict=True))
            moves += max(len(own(matching, one) - own(other, one)), len(own(other, one) - own(matching, one)))
        return losers, moves

    for one in kstable.explain(several.market(), sorted(matching), agent).better:
        held, rank = own(matching, agent), several.lists[agent]
        ways = [
            way
            for way in several.deviations
            if own(way, agent) - held == {one.object}
            and len(lost := held - own(way, agent)) <= 1
            and all(rank.get(place, 99) > rank[one.object] for place in lost)
        ]
        assert (one.moves is None) == (not ways), (several, matching, agent)
        if ways:
            moved = matching - {move[:2] for move in one.moves} | {(a, to) for a, _, to in one.moves if to}
            assert moved in ways and (one.worse_off, len(one.moves)) == min(map(cost, ways)), (several, matching, agent)


def test_chains_with_several_places_equal_enumeration():
    given(randoms)(explains_several_rightly)()


def test_a_clash_is_a_reason_unless_what_clashes_could_be_given_up():
    sittings = {place: [{"seats": 1, "times": [time]}] for place, time in zip("wxyz", "aabb", strict=True)}
    market = kstable.Market.house({"Ada": list("wxyz")}, places=2, sittings=sittings)
    clash, free = kstable.explain(market, [("Ada", "w", 0), ("Ada", "z", 0)], "Ada").better
    assert (clash.reason, len(clash.broken_rules), free.reason, free.broken_rules) == ("clash", 1, "free", ())


def test_the_letter_names_others_only_if_asked(run, write):
    write("form.csv", "Student,Choice 1,Choice 2\nAda,Bees,Maps\nBen,Bees,Tides\nCai,Maps,Tides\n")
    write("now.csv", "Student,Project\nAda,Maps\nBen,Bees\n")
    write("rules.csv", "apart,Ben,Cai\n")
    status, text, _ = run("explain", "form.csv", "now.csv", "ada", "--rules", "rules.csv")
    assert status == 0 and "Bees, your 1st choice, is full" in text and "Ben" not in text
    assert "Ben from Bees to Tides" in " ".join(run("explain", "form.csv", "now.csv", "Ada", "--names")[1].split())
    (one,) = json.loads(run("explain", "form.csv", "now.csv", "Ada", "--json")[1])["better"]
    assert one == {
        "object": "Bees",
        "rank": 1,
        "reason": "full",
        "moves": [["Ada", "Maps", "Bees"], ["Ben", "Bees", "Tides"]],
        "worse_off": 1,
        "broken_rules": [],
    }
    status, _, error = run("explain", "form.csv", "now.csv", "Adda")
    assert status == 2 and "Did you mean 'Ada'" in error


def test_the_lists_carry_the_users_own_columns_as_text(tmp_path):
    sheets = project_round(40, 4)
    sheets["Answers"][1][1] = "@SUM(1)"
    book = workbook(tmp_path / "job.xlsx", sheets)
    market = kstable.read(f"{book}#Answers", capacities=f"{book}#Projects", groups=f"{book}#Supervisors")
    matching = kstable.allocate(market, "serial-dictatorship")
    kstable.write(matching, tmp_path / "out.xlsx")
    written = CalamineWorkbook.from_path(tmp_path / "out.xlsx")
    assert written.sheet_names == ["matching", "By object", "By group", "Unplaced", "Responses"]
    _, members, groups, unplaced, responses = (
        [dict(zip(heading, row, strict=True)) for row in rows]
        for heading, *rows in (written.get_sheet_by_name(name).to_python() for name in written.sheet_names)
    )
    names = {str(row[0]): row[1] for row in sheets["Answers"][1:]}
    projects, load = {row[0]: row for row in sheets["Projects"]}, Counter(matching.values())
    assert {row["member"]: row["object"] for row in members if row["member"]} == dict(matching)
    for row in members:
        _, title, supervisor, seats, _ = projects[row["object"]]
        assert (row["Title"], row["group"], row["free seats"]) == (title, supervisor, seats - load[row["object"]])
        assert row["Name"] == names.get(row["member"], "")
    assert {row["group"]: row["load"] for row in groups} == Counter(projects[place][2] for place in matching.values())
    assert {row["Name"] for row in unplaced} == {names[agent] for agent in names.keys() - matching.keys()} != set()
    assert [(row["Name"], row["allocated"]) for row in responses] == [(names[a], matching.get(a, "")) for a in names]
    assert kstable.read_matching(market, tmp_path / "out.xlsx") == matching
