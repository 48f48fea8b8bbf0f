"""Random sequences of actions: the downloads agree with the page, Undo is exact, and a killed server loses nothing."""

import json
import random
import re
from contextlib import closing, suppress

import pytest
from samples import sheets_of
from serving import serving
from working import Page, page

import kstable
from kstable import InputError
from kstable.web.moves import Moves

__all__ = ["page"]  # A fixture.
PUPILS = [f"Pupil {letter}" for letter in "ABCDEFGHIJ"]
WORKSHOPS = ["Bees", "Film", "Maps", "Owls"]
STEPS = 40


def answers(draw):
    lists = {name: random.Random(f"{name}{draw.random() < 0.1}").sample(WORKSHOPS, 3) for name in PUPILS}
    return "Name,Choice 1,Choice 2,Choice 3\n" + "".join(
        f"{name},{','.join(lists[name])}\n" for name in draw.sample(PUPILS, 8)
    )


def seats(draw):
    rows = [f"{name},{period},{draw.randint(1, 3)}\n" for name in WORKSHOPS for period in ("Morning", "Noon")]
    return "Workshop,Period,Seats\n" + "".join(draw.sample(rows, len(rows)))


def plain_seats(draw):
    return "Workshop,Seats\n" + "".join(f"{name},{draw.randint(1, 3)}\n" for name in WORKSHOPS)


def some_move(page, draw):
    moves = Moves(page.space.shown.allocation, draw.randrange(len(page.market.data.agents)))
    taking = [key for key, *_ in moves.menus(None, None, None).get("taking", [[None]])]
    page.do("move", moves=moves.menus(None, draw.choice(taking), None)["moves"], pin=draw.random() < 0.3)


def act(page, draw, sheet_of_seats):
    view, person, place = page.view, draw.choice(PUPILS), draw.choice(WORKSHOPS)
    options = view["allocation"]["options"] if view["allocation"] else []
    actions = [
        lambda: page.drop("preferences", answers(draw)),
        lambda: page.drop("capacities", sheet_of_seats(draw)),
        lambda: page.do("add-rule", row=["forbid", person, place]),
        lambda: view["rules"] and page.do("remove-rule", row=list(draw.choice(view["rules"])["row"])),
        lambda: page.do("correct", name=person, values={"list": [[place]]}),
        lambda: page.do("choose", worst_rank=draw.choice([None, "2", "best"])),
        lambda: options and page.do("use", key=draw.choice(options)["key"]),
        lambda: page.do(draw.choice(["publish", "accept", "pin", "decline"])),
        lambda: page.search(draw.choice(["run", "repair"]), may_fail=True),
        *[lambda: some_move(page, draw)] * 3,
    ]
    with suppress(InputError):
        draw.choice(actions)()


def on_the_page(board):
    def times(place, sitting):
        return board["places"][place]["sittings"][sitting]["times"] if board["has_times"] else None

    return {
        (board["agents"][agent], board["places"][place]["name"], times(place, sitting))
        for agent, place, sitting, *_ in board["pairs"]
    }


def downloads_agree(page):
    board, pairs = page.view["allocation"], page.timetable
    assert pairs == on_the_page(board)
    proof = json.loads(page.download("proof.json"))
    assert set(map(tuple, proof["matching"])) == {pair[:2] for pair in pairs}
    assert proof["improvers"] == board["improvers"] and kstable.check(page.market, proof)
    report = page.download("report.html").decode()
    assert board["verdict"] in report and ("proven" in report) == ("proven" in " ".join(board["standing"]))
    assert ("all of which it keeps" in report) <= (board["broken_count"] == 0)
    lists = page.download("lists.html").decode()
    sections = re.findall(r"(?s)<section>\s*<h2[^>]*>(\w+)(.*?)</section>", lists)
    assert {(name, place) for place, text in sections for name in re.findall("Pupil .", text)} == {
        pair[:2] for pair in pairs
    }
    changes = sheets_of(page.download("allocation.xlsx")).get("Changes", [])
    assert {row["agent"] for row in changes} == {line.partition(":")[0] for line in page.view["allocation"]["changes"]}


@pytest.mark.parametrize("seed", range(4))
def test_any_sequence_of_actions(page, tmp_path, seed):
    draw, sheet_of_seats = random.Random(seed), (plain_seats, seats)[seed % 2]
    page.drop("preferences", answers(draw))
    page.drop("capacities", sheet_of_seats(draw))
    if sheet_of_seats is seats:
        page.do("state", places=2, capacities={"times": "Period"})
    page.search("run")
    for _ in range(STEPS):
        before, position = page.space.shown.project, page.space.history.position
        act(page, draw, sheet_of_seats)
        after = page.space.shown.project
        assert page.space.history.position - position == (after != before)
        if after != before:
            page.do("undo")
            assert page.space.shown.project == before
            page.do("redo")
            assert page.space.shown.project == after
        if page.view["allocation"] is not None:
            downloads_agree(page)
        with closing(Page(tmp_path / "own")) as later:  # It has only what is on the disk by now.
            assert later.do("open", work=page.space.key)["allocation"] == page.view["allocation"]
            assert later.space.history == page.space.history


def test_a_server_that_is_killed_has_saved_all_that_it_answered(tmp_path):
    draw, shown = random.Random(1), None
    for _ in range(3):
        with serving(tmp_path / "own", "--no-browser") as server:
            view = json.loads(server.ask("POST", "/api/claim").content)
            if shown is not None:
                view = json.loads(server.ask("POST", "/api/do/open", {"work": view["recent"][0]["key"]}).content)
                assert [view[key] for key in ("rules", "chosen", "last_step")] == shown
            server.ask("PUT", "/api/files/preferences?name=form.csv", answers(draw).encode())
            for name in draw.sample(PUPILS, 3):
                server.ask("POST", "/api/do/add-rule", {"row": ["forbid", name, draw.choice(WORKSHOPS)]})
            view = json.loads(server.ask("GET", "/api/view").content)
            server.process.kill()
            shown = [view[key] for key in ("rules", "chosen", "last_step")]
    assert shown[0]
