"""The whole job, in a real browser."""

import json
import shlex
from pathlib import Path

from browsing import (
    add_rule,
    browser,
    button,
    download,
    drop,
    figure,
    has_no_serious_fault,
    limit_time,
    page,
    press,
    search,
    server,
    step,
)
from playwright.sync_api import expect

import kstable

__all__ = ["browser", "page", "server"]  # Fixtures.
FORM = """Project choices 2027
Timestamp,Student name,First choice,Second choice,Any comments?
2027-01-11 09:02,Ada,Bees,Maps,
2027-01-11 09:10,Ben,Bees,Tides,"Mornings, please"
2027-01-11 09:31,Cai,Maps,Bees,
2027-01-11 10:05,Dee,Bees,Maps,
"""
SEATS = "Project,Seats\nBees,1\nMaps,1\nTides,2\n"
BIDS = "Reviewer,Bees,Maps,Tides\nAda,Keen,Able,Never\nBen,Able,Able,Keen\nCai,Keen,Keen,Able\n"
HOSTILE = "<img src=x onerror=console.error('ran')><b>"


def test_from_a_form_export_to_an_allocation_whose_audit_is_the_figure(page, run, write):
    for label, name, text in (
        ("Preferences", "form.csv", FORM),
        ("Capacities", "seats.csv", SEATS),
        ("Allocation", "now.csv", "Student,Project\nAda,Maps\nCai,Bees\n"),
    ):
        write(name, text)
        drop(page, label, name, text)
    add_rule(page, "Adda", "pin", "Maps")
    expect(page.locator("#rule-error")).to_contain_text("Did you mean 'Ada'?")
    add_rule(page, "dee", "pin", "Tides")
    expect(page.locator("#rules")).to_contain_text("must have Tides")

    search(page)
    improvers = figure(page)
    assert "4 students" in page.inner_text(".verdict")
    has_no_serious_fault(page)
    market = kstable.read("form.csv", capacities="seats.csv", rules=[("pin", "Dee", "Tides")])
    allocation = kstable.read_matching(market, download(page, "Download allocation"))
    assert (kstable.audit(market, allocation).improvers, allocation["Dee"]) == (improvers, "Tides")
    assert kstable.check(market, download(page, "Download proof")).bound_confirmed
    assert "4 students" in Path(download(page, "Download report")).read_text(encoding="utf-8")
    download(page, "It needs market.json")
    assert run(*shlex.split(page.inner_text("#command"))[1:])[0] == 0
    assert kstable.read_matching(market, "allocation.xlsx") == allocation
    step(page, "Allocation")
    page.get_by_label("Find a person").fill("cai")
    expect(page.locator("#people tbody th")).to_have_text(["Cai"])


def test_a_question_is_answered_a_role_changed_and_the_reading_saved(page, run, write):
    drop(page, "Preferences", "bids.csv", BIDS)
    button(page, "Next").click()
    expect(button(page, "Run")).to_be_disabled()
    has_no_serious_fault(page)
    button(page, "'Keen' > 'Able', and 'Never' is a refusal").click()
    expect(button(page, "Run")).to_be_enabled()
    page.get_by_label("Role of column B").select_option("ignore")
    expect(page.locator("ul.examples")).to_contain_text("'Ada' lists 'Maps'.")
    saved = download(page, "Save this reading")
    assert kstable.read(write("bids.csv", BIDS), reading=saved).to_dict()["preferences"]["Ben"] == ["Tides", "Maps"]
    page.get_by_label("Role of column B").select_option("columns")
    expect(page.locator("ul.examples")).to_contain_text("'Ada' lists 'Bees' > 'Maps'.")


def test_impossible_rules_and_a_broken_file_are_explained_beside_their_cause(page):
    drop(page, "Preferences", "form.csv", FORM)
    drop(page, "Capacities", "seats.xlsx", b"PK\x03\x04 cut short")
    expect(page.locator(".file.broken")).to_contain_text("Capacities")
    expect(page.locator(".file.broken .error")).to_contain_text("seats.xlsx")
    drop(page, "Capacities", "seats.csv", SEATS)
    for count, rule in enumerate([("Ada", "together", "Dee"), ("Ada", "pin", "Bees")], 1):
        add_rule(page, *rule)
        expect(page.locator("#rules li")).to_have_count(count)
    button(page, "Run").click()
    expect(page.locator("#run-error")).to_contain_text(
        "'Ada' and 'Dee' must be together, and 'Ada' is pinned to 'Bees', which has one seat."
    )


def test_a_reload_finds_the_run_and_stop_keeps_the_best_so_far(page, run):
    market = kstable.generate("roommates", 600, length=10)
    drop(page, "Preferences", "hard.json", json.dumps(market.to_dict()))
    limit_time(page, 600)
    button(page, "Run").click()
    expect(page.locator("#gauge")).to_be_visible()
    page.reload()
    button(page, "Stop").click()
    assert (
        figure(page)
        == kstable.audit(market, kstable.read_matching(market, download(page, "Download allocation"))).improvers
    )
    expect(page.locator("#verdict")).to_contain_text("You stopped the search")


def test_an_assumption_is_confirmed_or_changed_before_a_run(page):
    drop(page, "Preferences", "points.csv", "Student,x,y,z\nAda,1,2,3\nBo,3,1,2\n")
    step(page, "Reading")
    expect(page.get_by_text("Ada: x, then y, then z")).to_be_visible()
    expect(button(page, "Run")).to_be_disabled()
    has_no_serious_fault(page)
    button(page, "Confirm").click()
    expect(button(page, "Run")).to_be_enabled()
    expect(button(page, "Confirm")).to_be_hidden()
    button(page, "Forget my corrections").click()
    button(page, "higher is better").click()
    expect(page.locator(".examples").get_by_text("'Ada' lists 'z' > 'y' > 'x'.")).to_be_visible()
    expect(button(page, "Run")).to_be_enabled()


def test_rows_repeats_ticks_and_what_is_not_wanted_are_set_on_the_page(page):
    text = "Student,Choice 1,Choice 2,Choice 3,Other\nTest,z,y,x,\nAda,x,y,z,y\nBo,y,x,,\nBo,z,x,,\n"
    drop(page, "Preferences", "form.csv", text)
    step(page, "Reading")
    page.get_by_text("Change the sheet, header or layout").click()
    page.get_by_label("Of two answers, count").select_option("first")
    page.get_by_label("Layout").select_option("ticks")
    page.get_by_label("Role of column E").select_option("avoid")
    expect(page.get_by_text("1 choice struck")).to_be_visible()
    page.get_by_label("Rows to leave out").fill("2")
    page.get_by_label("Rows to leave out").blur()
    expect(page.locator(".examples li")).to_have_text(["'Ada' lists 'x' = 'z'.", "'Bo' lists 'y' = 'x'."])


def test_names_that_hold_html_stay_text(page):
    drop(page, "Preferences", f"{HOSTILE}.csv", f"Student,Choice 1,{HOSTILE} comments\n{HOSTILE},{HOSTILE}x,\nBo,y,\n")
    add_rule(page, HOSTILE, "forbid", "y")
    search(page)
    assert figure(page) == 0
    assert page.locator("#people tbody th").first.inner_text() == HOSTILE
    assert page.locator("img").count() == 0


def test_the_whole_job_by_keyboard(page, run):
    has_no_serious_fault(page)
    page.get_by_label("Preferences").focus()
    with page.expect_file_chooser():
        page.keyboard.press("Space")
    press(page, "Load a made-up class instead")
    expect(button(page, "Run")).to_be_enabled()
    press(page, "Run")
    expect(page.get_by_role("heading", name="Who gets what")).to_be_focused()
    assert figure(page) == 16
    press(page, "Hand out")
    with page.expect_download():
        press(page, "Download allocation")


def test_a_second_tab_and_a_stopped_server_get_a_message(page, server):
    second = page.context.new_page()
    second.goto(server.address)
    expect(page.locator("#banner")).to_contain_text("open in another tab")
    server.stop()
    expect(second.locator("#banner")).to_contain_text("no longer running")
