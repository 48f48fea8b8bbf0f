"""A saved project opens whole, and a bad one changes nothing."""

import errno
import io
import json
import re
import zipfile
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook
from working import page

from kstable import InputError
from kstable.web import project_file

__all__ = ["page"]  # A fixture.
FIXTURES = Path(__file__).parent / "fixtures"
SAVED = (FIXTURES / "project-1.zip").read_bytes()


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def altered(more=(), **keys):
    parts, stream = members(SAVED), io.BytesIO()
    parts["project.json"] = json.dumps(json.loads(parts["project.json"]) | keys)
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (parts | dict(more)).items():
            archive.writestr(name, content)
    return stream.getvalue()


def opened(page, content):
    return page.drop("project", content, "saved.zip")


def test_a_project_of_version_one_opens_whole(page):
    view = opened(page, SAVED)
    assert page.market.to_dict()["capacities"] == {"Bees": 1, "Maps": 2, "Tides": 2}
    assert dict(page.space.shown.allocation.matching) == {"Ada": "Bees", "Ben": "Tides", "Zoë": "Maps", "Dee": "Tides"}
    assert (view["rules"], view["choices"]["seed"], view["allocation"]["news"]) == (
        [{"row": ("pin", "Ada", "Bees"), "names": ["Ada", "Bees"]}],
        3,
        [],
    )
    view = page.do("undo")
    assert (page.space.shown.allocation.matching["Dee"], view["allocation"]["improvers"]) == ("Maps", 0)
    assert "checked again" in view["allocation"]["standing"][0]


@pytest.mark.parametrize("version", [1, 2])
def test_a_project_with_times_opens_whole_and_knows_its_sittings_by_them(page, version):
    opened(page, (Path(__file__).parent / "fixtures" / f"times-project-{version}.zip").read_bytes())
    seats = b"Workshop,Period,Seats\nMaps,Afternoon,2\nMaps,Morning,2\nBees,Afternoon,1\nBees,Morning,1\n"
    page.do("undo")
    assert page.drop("capacities", seats, "seats.csv")["allocation"]["news"] == []
    assert page.timetable == {
        *(("Ada", "Bees", "Afternoon"), ("Ben", "Bees", "Morning"), ("Cai", "Bees", "Afternoon")),
        *(("Ada", "Maps", "Morning"), ("Ben", "Maps", "Afternoon"), ("Cai", "Maps", "Morning")),
    }


def test_a_project_of_version_three_opens_whole(page):
    board = opened(page, (FIXTURES / "project-3.kstable").read_bytes())["allocation"]
    assert page.timetable == {
        ("Ada", "Bees", None),
        ("Ben", "Tides", None),
        ("Zoë", "Maps", None),
        ("Eli", "Maps", None),
    }
    assert (board["is_published"], board["changes"]) == (True, ["Eli: from no place to Maps"])
    assert "proven" in board["standing"][0] and page.view["rules"][0]["row"] == ("pin", "Ada", "Bees")
    assert page.do("undo")["allocation"]["news"] == ["New: 'Eli'.", "Gone: 'Dee'."]


def test_a_project_that_was_unpacked_and_packed_again_opens(page):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members(SAVED).items():
            archive.writestr(f"project/{name}", content)
            archive.writestr(f"__MACOSX/project/._{name}", b"")
    assert opened(page, stream.getvalue())["allocation"] == opened(page, SAVED)["allocation"]


def test_saving_again_loses_nothing(page):
    opened(page, SAVED)
    history, saved = page.space.history, page.download("project.kstable")
    opened(page, saved)
    assert page.space.history == history and members(page.download("project.kstable")) == members(saved)
    assert {content for name, content in members(SAVED).items() if name.startswith("files/")} < set(
        members(saved).values()
    )


def test_a_saved_project_holds_no_file_that_was_replaced(page):
    page.drop("preferences", "Name,Choice 1,Needs\nAda,Bees,SECRET\n")
    page.drop("preferences", "Name,Choice 1\nAda,Bees\n")
    assert not any(b"SECRET" in content for content in members(page.download("project.kstable")).values())


def test_a_full_disk_is_named_and_spoils_nothing(page, monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    key, saved = opened(page, SAVED)["work"], page.space.history
    with monkeypatch.context() as disk:
        disk.setattr("os.fsync", refuse)
        assert "the disk is full" in page.do("add-rule", row=["forbid", "Ben", "Maps"])["save_error"]
        assert page.space.recent.open(key) == saved
        with pytest.raises(InputError, match="Save project first"):
            page.do("new")
    assert page.do("choose", seed=4)["save_error"] is None
    assert page.space.recent.open(key) == page.space.history


BAD = {
    "cut short": (SAVED[:-30], "damaged"),
    "no zip": (b"Student,Choice\n", "not a saved project"),
    "later": (altered(version=4), "version 4"),
    "another format": (altered(format="kstable-market"), "saved.zip"),
    "a path for a file": (altered(files={"../outside": "a.csv"}), "damaged"),
    "a path for a reading": (altered(stated="reading.json"), "damaged"),
    "a file that is missing": (altered(files={"roster": "class.csv"}), "damaged"),
    "rules that are no rows": (altered(rules=[7]), "damaged"),
    "an empty rule": (altered(rules=[["pin", "Ada", "Bees"], []]), r"damaged.*rules\[1\]"),
    "pairs that are no names": (altered(allocation={"pairs": [[1, 2, 3]]}), "damaged"),
}


@pytest.mark.parametrize("kind", BAD)
def test_a_bad_project_is_refused_and_changes_nothing(page, kind):
    opened(page, SAVED)
    before, (content, words) = page.space.shown.project, BAD[kind]
    with pytest.raises(InputError, match=words):
        opened(page, content)
    assert page.space.shown.project is before


def test_an_oversized_project_is_refused_before_it_is_unpacked(page, monkeypatch, tmp_path):
    monkeypatch.setattr(project_file, "_MOST_BYTES", 10**6)
    with pytest.raises(InputError, match="limit of 1 MB"):
        opened(page, altered({"files/preferences": bytes(10**6)}))
    assert not list(tmp_path.iterdir())


def test_no_name_in_a_project_is_a_path(page, tmp_path):
    files = {"preferences": "../../form.csv", "capacities": str(tmp_path / "seats.csv")}
    view = opened(page, altered({"../outside": "x", str(tmp_path / "absolute"): "x"}, files=files))
    assert view["files"] == {"preferences": "form.csv", "capacities": "seats.csv"}
    assert all(
        path.is_relative_to(tmp_path / "own" / "projects" / view["work"])
        for path in tmp_path.rglob("*")
        if path.is_file()
    )


def test_users_text_stays_text_through_a_project(page):
    name = "=1+1<b>"
    texts = {key: part.replace(b"Ben", name.encode()) for key, part in members(SAVED).items()}
    opened(page, altered(texts))
    rows = CalamineWorkbook.from_filelike(io.BytesIO(page.download("allocation.xlsx"))).get_sheet_by_index(
        0, load_merged_cells=False
    )
    assert [name, "Tides"] in [row[:2] for row in rows.to_python()]
    assert not any(b"<f>" in part for part in members(page.download("allocation.xlsx")).values())
    for content in map(page.download, ("lists.html", "report.html")):
        assert b"=1+1" in content and name.encode() not in content


def test_the_lists_carry_teacher_and_room_and_a_leaver_on_the_class_list_is_pointed_out(page):
    form = "Name,Class,Mark,Choice 1,Choice 2\nZed,9A,71,Chess,Film\nAda,9B,55,Chess,Film\nBen,9A,62,Film,Chess\n"
    files = {"capacities": "Project,Seats,Teacher,Room\nChess,2,Ms Made,12\nFilm,2,Mr Up,14\n", "preferences": form}
    for file, text in (files | {"roster": "Name\nAda\nBen\nZed\n"}).items():
        page.drop(file, text.encode(), f"{file}.csv")
    page.drop("matching", "Name,Project\nZed,Chess\nAda,Chess\nBen,Film\n")
    text = " ".join(re.sub("<[^>]*>", " ", page.download("lists.html").decode()).split())
    assert "Chess: Ms Made, Room 12 2 of 2 seats taken, and 0 free. 1 Ada 2 Zed Film" in text
    page.drop("preferences", form.rpartition("Ben")[0].encode(), "later.csv")
    assert ["class list" in news and "'Ben'" in news for news in page.view["allocation"]["news"]] == [True]


BY_EMAIL = b"Email,Name,Choice 1,Choice 2\na@example.org,Ada Ash,Bees,Maps\nb@example.org,Ben Birch,Maps,Bees\n"


def test_people_are_corrected_and_pinned_by_their_names(page):
    page.drop("preferences", BY_EMAIL, "form.csv")
    page.do("answer", **({"preferences": {"id": "Email"}}))
    page.do("correct", **({"name": "ada ash", "values": {"list": [["Maps"]]}}))
    page.do("add-rule", **({"row": ["pin", "Ben Birch", "Bees"]}))
    found = page.market.to_dict()
    assert (found["preferences"]["a@example.org"], found["rules"]) == (["Maps"], [["pin", "b@example.org", "Bees"]])


def test_a_correction_gives_way_to_a_later_answer_and_to_no_other_change(page):
    page.drop("preferences", BY_EMAIL, "form.csv")
    page.do("answer", **({"preferences": {"id": "Email"}}))
    page.do("correct", **({"name": "a@example.org", "values": {"list": [["Maps"]]}}))
    page.drop("project", page.download("project.kstable"), "saved.zip")
    page.drop("preferences", BY_EMAIL.replace(b"Maps,Bees", b"Bees,Maps"), "form.csv")
    assert (page.market.to_dict()["preferences"]["a@example.org"], page.space.shown.reading.lapsed) == (["Maps"], ())
    page.drop("preferences", BY_EMAIL.replace(b"Bees,Maps", b"Bees,"), "form.csv")
    assert page.market.to_dict()["preferences"]["a@example.org"] == ["Bees"]
    assert "has changed since" in page.space.shown.reading.lapsed[0]


def test_places_and_times_are_offered_as_buttons(page):
    page.drop("preferences", b"Name,How many?,Choice 1,Choice 2\nAda,2,Bees,Maps\nBen,1,Maps,Bees\n", "form.csv")
    page.drop("capacities", b"Workshop,Seats,Minimum,Day\nBees,3,1,Mon\nMaps,3,2,Mon\n", "seats.csv")
    page.do("state", **({"capacities": {"minimum": "Minimum"}}))
    offers = page.view["column_offers"]
    assert {offer["setting"] for offer in offers} == {"places", "times"}
    for offer in offers:
        stated = {offer["setting"]: offer["value"]}
        page.do("state", **({offer["file"]: stated} if offer["file"] else stated))
    assert {"places", "sittings", "minimums"} <= page.market.to_dict().keys()
