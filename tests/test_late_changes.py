"""The page shows one allocation everywhere, and knows a sitting by its times."""

import io
import random
import zipfile

import pytest
from samples import sheets_of
from working import page

__all__ = ["page"]  # A fixture.
WORKSHOPS, PERIODS = ("Drums", "Film", "Maps", "Owls", "Tides"), ("Morning", "Noon", "Evening")
SITTINGS = [[workshop, period, 7, f"Room {workshop[0]}{period[0]}"] for workshop in WORKSHOPS for period in PERIODS]
PUPILS = [[f"Pupil {n}", f"SECRET {n}", *random.Random(n).sample(WORKSHOPS, 4)] for n in range(24)]


def drop(page, file, heading, rows):
    return page.drop(file, "\n".join(",".join(map(str, row)) for row in [heading.split(","), *rows]))


def give_pupils(page, rows):
    return drop(page, "preferences", "Name,Needs,Choice 1,Choice 2,Choice 3,Choice 4", rows)


def give_sittings(page, rows):
    return drop(page, "capacities", "Workshop,Period,Seats,Room", rows)


@pytest.fixture(params=[1, 2], ids=["one place", "two places"])
def day(page, request):
    give_pupils(page, PUPILS)
    give_sittings(page, SITTINGS)
    page.do("state", places=request.param, capacities={"times": "Period"})
    page.do("choose", time_limit=5)
    page.search("run")
    return page


def test_nobody_is_retimed_when_someone_leaves_or_the_sheet_is_reordered(day):
    before = day.timetable
    day.do("correct", name="Owls", values={"seats": [7, 8, 9]})
    give_sittings(day, SITTINGS[::-1])
    assert day.timetable == before
    assert day.market.to_dict()["sittings"]["Owls"][0] == {"seats": 9, "times": ["Evening"]}
    give_pupils(day, PUPILS[1:])
    assert day.search("repair")["allocation"]["changes"] == []
    assert day.timetable == {row for row in before if row[0] != "Pupil 0"}


@pytest.mark.parametrize("seats", [1, None], ids=["cut", "cancelled"])
def test_only_those_in_a_sitting_that_shrinks_are_affected(day, seats):
    before = day.timetable
    sitting = max(sorted({row[1:] for row in before}), key=lambda own: sum(row[1:] == own for row in before))
    rows = [row if tuple(row[:2]) != sitting else [*sitting, seats, row[3]] for row in SITTINGS]
    assert give_sittings(day, [row for row in rows if row[2]])["allocation"]["news"]
    assert {row[1:] for row in before - day.timetable} == {sitting}
    moves = day.search("repair")["allocation"]["changes"]
    changed = {agent for agent, *_ in before - day.timetable}
    assert {agent for agent, *_ in before ^ day.timetable} == {line.partition(":")[0] for line in moves}
    assert changed <= {agent for agent, *own in before if tuple(own) == sitting}


def test_the_lists_show_each_sittings_room_and_only_the_answers_that_are_ticked(day):
    lists = day.download("lists.html").decode()
    assert all(f"{period}. {room}." in lists for _, period, _, room in SITTINGS) and "SECRET" not in lists
    assert "SECRET" not in str(sheets_of(day.download("allocation.xlsx")))
    view = day.do("choose", show=["Needs"])
    assert view["allocation"]["private_columns"] == ["Needs"] and not view["allocation"]["is_stale"]
    assert "SECRET 3" in day.download("lists.html").decode()
    assert "SECRET 3" in str(sheets_of(day.download("allocation.xlsx"))["By object"])
    assert len(sheets_of(day.download("responses.xlsx"))["Responses"]) == len(PUPILS)


def test_after_a_run_the_report_describes_its_allocation_and_not_the_one_given(page):
    drop(page, "preferences", "Name,Choice 1,Choice 2", [["Ada", "Bees", "Maps"], ["Ben", "Maps", "Bees"]])
    drop(page, "matching", "Name,Project", [["Ada", "Maps"], ["Ben", "Bees"]])
    assert page.search("run")["allocation"]["improvers"] == 0
    report = page.download("report.html").decode()
    assert "1st choice: 2." in report and "<th>Ada<td>Bees" in report


def test_each_sitting_is_printed_on_a_page_of_its_own(day):
    content = day.download("allocation.xlsx")
    sheets = sheets_of(content)
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        xml = book.read(f"xl/worksheets/sheet{list(sheets).index('By object') + 1}.xml").decode()
    assert (xml.count("<brk "), "fitToPage" in xml) == (len(SITTINGS) - 1, False)


def test_someone_who_has_left_is_still_called_by_name(page):
    rows = [[101, "Ada Ash", "Bees"], [102, "Ben Birch", "Maps"]]
    drop(page, "preferences", "Student ID,Name,Choice 1", rows)
    page.do("add-rule", row=["apart", "Ada Ash", "Ben Birch"])
    page.search("run")
    view = drop(page, "preferences", "Student ID,Name,Choice 1", [rows[1], [103, "Cai Cedar", "Bees"]])
    assert all(
        "Ada Ash" in said for said in (view["allocation"]["news"][1], *view["lapsed"], view["rules"][0]["names"][0])
    )


def test_no_lack_of_seats_is_blamed_where_there_are_some(day):
    board = day.drop("matching", "Name,Workshop,Period\n" + f"Pupil 0,{({*WORKSHOPS} - {*PUPILS[0]}).pop()},Noon\n")[
        "allocation"
    ]
    assert board["size"] == 0 and "too few seats" not in " ".join(board["notes"])


def test_sittings_that_would_count_as_one_are_a_question(page):
    give_pupils(page, PUPILS)
    assert len(give_sittings(page, SITTINGS)["questions"]) == 1
    page.do("confirm")
    assert page.market.to_dict()["capacities"]["Owls"] == 3 * 7
