"""Choosing, adjusting, explaining and saving, in a real browser."""

import re
from pathlib import Path

from browsing import (
    add_rule,
    browser,
    button,
    choose,
    click,
    download,
    drop,
    figure,
    has_no_serious_fault,
    limit_time,
    move,
    page,
    press,
    row,
    search,
    server,
    step,
    taken,
)
from jobs import project_round, project_week
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook
from serving import serving

import kstable
from kstable.formats.write import csv_bytes
from kstable.research.demo import workshop_files

__all__ = ["browser", "page", "server"]  # Fixtures.
FORM = "Student,Choice 1,Choice 2\nAda,Bees,Maps\nBen,Bees,Tides\nZoë,Maps,Bees\nDee,Bees,Maps\n"
SEATS = "Project,Seats\nBees,1\nMaps,2\nTides,2\n"


def solved(page, form=FORM, seats=SEATS):
    drop(page, "Preferences", "form.csv", form)
    drop(page, "Capacities", "seats.csv", seats)
    search(page)
    return figure(page)


def test_results_lead_with_who_got_what(page, run):
    solved(page)
    expect(page.locator("#spread p")).to_have_text(["2 1st choice", "2 2nd choice", "0 3rd choice", "0 no place"])
    expect(page.locator(".place", has_text="Tides")).to_contain_text("2, ")

    text = page.inner_text("#results-step")
    assert text.index("Everyone has a place") < text.index("Each place") < text.index("that is proven")
    assert not re.search("improvers|k-stable|pareto|dictatorship|boston", text, re.IGNORECASE)
    assert CalamineWorkbook.from_path(download(page, "Download allocation")).sheet_names[1:] == [
        "By object",
        "Unplaced",
    ]
    assert Path(download(page, "Lists to print")).read_text(encoding="utf-8").count("<section>") == 3
    step(page, "Allocation")
    page.get_by_role("searchbox", name="Find a person").fill("ZOE")
    expect(page.locator("#people tbody th")).to_have_text(["Zoë"])


def test_a_point_of_the_tradeoff_is_shown_and_downloaded(page, run):
    market = kstable.generate("house", 60, objects=15, seats=4, length=8, culture="plackett-luce", seed=3)
    points = kstable.tradeoff(market).points
    assert len(points) > 1
    kstable.write(market, "market.json")
    kstable.write(kstable.allocate(market, "serial-dictatorship"), "ours.csv")
    drop(page, "Preferences", "market.json", Path("market.json").read_bytes())
    drop(page, "Allocation", "ours.csv", Path("ours.csv").read_bytes())
    search(page)
    expect(page.locator("#curve .other")).to_contain_text("Your present one")
    has_no_serious_fault(page)
    page.locator("#curve .point").first.click()
    expect(button(page, "Point 1")).to_have_attribute("aria-pressed", "true")
    chosen = kstable.assess(market, taken(page, market))
    assert (figure(page), chosen.improvers, chosen.mean_rank) == (
        points[0].improvers,
        points[0].improvers,
        points[0].mean_rank,
    )
    assert kstable.check(market, download(page, "Download proof")).reason.startswith(f"Exactly {chosen.improvers} ")
    step(page, "Allocation")
    button(page, "First come, first served").click()
    expect(page.locator("#origin")).to_contain_text("first come")
    assert taken(page, market) == kstable.allocate(market, "serial-dictatorship")


def test_a_swap_shows_its_figures_and_broken_rule_and_is_undone_or_pinned(page, run, write):
    market = kstable.read(write("form.csv", FORM), capacities=write("seats.csv", SEATS))
    drop(page, "Preferences", "form.csv", FORM)
    add_rule(page, "Ben", "apart", "Ada")
    add_rule(page, "Dee", "apart", "Zoë")
    solved(page)
    before = dict(taken(page, market))
    assert before == {"Ada": "Maps", "Ben": "Tides", "Zoë": "Maps", "Dee": "Bees"}

    def swap():
        row(page, "Ada").get_by_role("button", name="Move").click()
        choose(page, "Move to", "Bees")
        expect(page.get_by_label("Swap with")).to_contain_text("Dee")
        expect(page.get_by_role("dialog")).to_contain_text("'Dee' and 'Zoë'")
        has_no_serious_fault(page)
        button(page, "Make the move").click()
        expect(page.locator("#broken")).to_contain_text("'Dee' and 'Zoë'")

    swap()
    assert dict(moved := taken(page, market)) == before | {"Ada": "Bees", "Dee": "Maps"}
    assert figure(page) == kstable.audit(market, moved).improvers
    assert "proven" not in page.inner_text("#verdict")
    button(page, "Undo").click()
    expect(page.locator("#figures")).to_contain_text("no rule broken")
    assert taken(page, market) == before and "proven" in page.text_content("#verdict")
    swap()
    button(page, "Pin this move").click()
    expect(page.locator("#rules")).to_contain_text("Ada must have Bees")
    search(page)
    click(page, "Use the new one")
    assert dict(taken(page, market)).items() >= {"Ada": "Bees", "Dee": "Maps"}.items()


def test_why_not_and_a_move_by_keyboard(page):
    solved(page)
    page.get_by_label("Find a person").focus()
    page.keyboard.type("ben")
    press(page, "Why not?")
    expect(page.locator("#letter")).to_contain_text(
        "Ben, you have Tides, your 2nd choice. Bees, your 1st choice, is full"
    )
    assert not re.search("Ada|Dee", page.inner_text("#letter"))
    has_no_serious_fault(page)
    press(page, "Give them Bees")
    expect(page.locator("#people tbody tr")).to_contain_text("Bees")
    expect(button(page, "Why not?")).to_be_focused()
    press(page, "Move")
    expect(page.get_by_label("Move to")).to_be_focused()
    page.keyboard.press("End")
    press(page, "Make the move")
    expect(page.locator("#unplaced")).to_contain_text("Ben")


def test_a_project_opens_elsewhere_and_a_newer_export_is_repaired(page, run, write, tmp_path):
    market = kstable.read(write("form.csv", FORM), capacities=write("seats.csv", SEATS))
    drop(page, "Preferences", "form.csv", FORM)
    add_rule(page, "Ada", "pin", "Bees")
    expect(page.locator("#rules li")).to_have_count(1)
    add_rule(page, "Ben", "forbid", "Maps")
    improvers, before = solved(page), dict(taken(page, market))
    saved = download(page, "Save project")
    assert saved == "project.kstable"
    with serving(tmp_path / "fresh", "--no-browser") as fresh:
        page = page.context.new_page()
        page.goto(fresh.address)
        page.get_by_label("Open project").set_input_files(write("cut.zip", Path(saved).read_bytes()[:-40]))
        expect(page.locator("#project-error")).to_contain_text("cut.zip is damaged")
        page.get_by_label("Open project").set_input_files(saved)
        expect(page.get_by_role("heading", name="Who gets what")).to_be_visible()
        assert "that is proven" in page.inner_text("#verdict")
        assert (figure(page), taken(page, market)) == (improvers, before)
        newer = FORM.replace("Ada,Bees,Maps", "Eli,Tides,Maps").replace("Zoë,Maps,Bees", "Zoë,Tides,Bees")
        drop(page, "Preferences", "monday.csv", newer)
        expect(page.locator("#news li")).to_contain_text(
            ["New: 'Eli'.", "Gone: 'Ada'.", "Changed their choices: 'Zoë'.", "'Ada' has gone, so no rule"]
        )
        has_no_serious_fault(page)
        search(page, "Repair it")
        expect(page.locator("#moves li")).to_have_text(["Eli: from no place to Tides", "Zoë: from Maps to Bees"])
        repaired = taken(page, kstable.read(write("monday.csv", newer), capacities="seats.csv"))
        assert (len(repaired), repaired["Ben"], repaired["Dee"]) == (4, before["Ben"], before["Dee"])
        expect(page.locator("#news")).to_be_hidden()


def test_seats_a_minimum_and_a_list_are_corrected(page, run):
    def look_up(kind, name):
        page.locator("#correction-kind").select_option(kind)
        page.get_by_label("Its name").fill(name)
        button(page, "Look up").click()

    drop(page, "Preferences", "form.csv", FORM)
    drop(page, "Capacities", "seats.csv", SEATS)
    step(page, "Rules")
    look_up("place", "bees")
    page.get_by_label("Seats", exact=True).fill("3")
    page.get_by_label("Fewest, if it runs").fill("2")
    button(page, "Correct Bees").click()
    expect(page.locator("#corrections li")).to_have_count(2)
    look_up("person", "Ada")
    page.get_by_label("Their choices").fill("Tides\nMapz")
    button(page, "Correct Ada").click()
    expect(page.locator("#correction-error")).to_contain_text("Did you mean 'Maps'?")
    page.get_by_label("Their choices").fill("Tides\nMaps = Bees")
    button(page, "Correct Ada").click()
    expect(page.locator("#corrections li")).to_have_count(3)
    search(page)
    assert figure(page) == 0
    stated = (market := kstable.read(download(page, "It needs market.json"))).to_dict()
    assert (stated["capacities"]["Bees"], stated["minimums"], stated["preferences"]["Ada"]) == (
        3,
        {"Bees": 2},
        ["Tides", ["Maps", "Bees"]],
    )
    assert taken(page, market)["Ada"] == "Tides"


def test_several_places_with_times_are_moved_and_explained(page, run, write):
    for label, (name, content) in zip(("Preferences", "Capacities"), workshop_files().items(), strict=True):
        write(name, content)
        drop(page, label, name, content)
    step(page, "Reading")
    click(page, "each row is a sitting")
    step(page, "Rules")
    page.get_by_text("Several places each").click()
    page.get_by_label("Places each").fill("How many?")
    page.get_by_label("Places each").blur()
    limit_time(page, 3)
    search(page)
    figure(page)
    market = kstable.read("wishes.csv", capacities="sittings.csv", places="How many?", times="Period")
    before = taken(page, market)
    row(page, "Pupil 01").get_by_role("button", name="Why not?").click()
    expect(page.locator("#letter")).to_contain_text(f"Pupil 01, you have {before['Pupil 01'][0]}")
    button(page, "Close").click()
    move(page, "Pupil 01", "No place")
    expect(page.locator("#last-step")).to_contain_text("Moved Pupil 01")
    moved = taken(page, market)
    assert len(set(before.timetable) - set(moved.timetable)) == 1 and set(moved.timetable) < set(before.timetable)
    assert figure(page) == kstable.audit(market, moved).improvers
    has_no_serious_fault(page)


def test_a_project_week_needs_no_script(page, run):
    sheets = project_week(60, 6)
    for label, sheet in (("Preferences", "Answers"), ("Capacities", "Courses")):
        drop(page, label, f"{sheet}.csv", csv_bytes(sheets[sheet]))
    page.get_by_text("More files").click()
    drop(page, "Class list", "class.csv", csv_bytes(sheets["Class list"]))
    step(page, "Reading")
    click(page, "each holds nobody, or at least so many")
    step(page, "Rules")
    for words in ("Year must be among the Years", "Keep people with their Friend"):
        button(page, words).click()
        expect(button(page, words)).to_be_hidden()
    page.get_by_label("Give everyone a seat").check()
    search(page)
    expect(page.locator("#unplaced")).to_contain_text(
        re.compile(r"Everyone has a place. \d+ of the \d+ who named a friend")
    )
    expect(page.locator("#figures")).to_contain_text("no rule broken")
    has_no_serious_fault(page)


def test_a_project_round_needs_no_script(page, run):
    sheets = project_round(30, 6)
    page.get_by_text("More files").click()
    for label, sheet in (("Preferences", "Answers"), ("Capacities", "Projects"), ("Groups", "Supervisors")):
        drop(page, label, f"{sheet}.csv", csv_bytes(sheets[sheet]))
    step(page, "Reading")
    click(page, "each group takes at least so many")
    step(page, "Rules")
    for words in (
        "must hold all the Prerequisites",
        "priority to the highest Mark",
    ):
        button(page, words).click()
        expect(button(page, words)).to_be_hidden()
    search(page)
    figure(page)
    groups = (
        CalamineWorkbook.from_path(download(page, "Download allocation"))
        .get_sheet_by_name("By group", load_merged_cells=False)
        .to_python()
    )
    assert groups[0][:3] == ["group", "load", "minimum"] and all(load >= 3 for _, load, *_ in groups[1:])
    expect(row(page, "2470000")).to_contain_text("Student 1")


def test_a_folder_is_called_a_folder(page, tmp_path):
    session = page.context.new_cdp_session(page)
    field = session.send("Runtime.evaluate", {"expression": "document.getElementById('file-preferences')"})["result"]
    session.send("DOM.setFileInputFiles", {"files": [str(tmp_path)], "objectId": field["objectId"]})
    expect(page.locator(".file .error").first).to_contain_text("That is a folder")
    drop(page, "Preferences", "form.csv", FORM)


def test_a_misspelt_friend_is_a_question_and_a_closed_project_is_marked(page, run):
    form = "Student,Year,Friend,Choice 1,Choice 2\nAda,Year 7,Benn,Bees,Maps\nBen,Year 7,,Maps,Bees\n"
    drop(page, "Preferences", "form.csv", form + "Zoë,Year 8,Ada,Bees,Tides\nDee,Year 8,Nobody Known,Maps,Tides\n")
    drop(page, "Capacities", "seats.csv", "Project,Seats,Years\nBees,2,7\nMaps,2,7-8\nTides,2,8\n")
    step(page, "Rules")
    click(page, "must be among the Years")
    click(page, "Keep people with their Friend")
    step(page, "Reading")
    button(page, "take the name that is nearly the same").click()
    expect(page.locator("#notes")).to_contain_text("'Benn' as 'Ben'")
    search(page)
    figure(page)
    row(page, "Zoë").get_by_role("button", name="Move").click()
    expect(page.locator("#move-to option").first).not_to_contain_text("Bees")
    expect(page.locator("#move-to option", has_text="Bees")).to_contain_text("not open to them")
