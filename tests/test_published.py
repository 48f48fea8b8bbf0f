"""An allocation that is changed by hand, published, and then overtaken by events; in a real browser."""

import html
import re
import shlex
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
    move,
    page,
    row,
    search,
    server,
    step,
    taken,
)
from playwright.sync_api import expect
from samples import sheets_of
from serving import serving

import kstable

__all__ = ["browser", "page", "server"]  # Fixtures.
HEAD = "Student,Choice 1,Choice 2\n"
FORM = HEAD + "Ada,Bees,Maps\nBen,Bees,Maps\nCai,Maps,Bees\nDee,Tides,Maps\n"
SEATS = "Project,Seats\nBees,2\nMaps,2\nTides,2\nOwls,1\n"
NOBODY = "Nobody has another place or time"


def solved(page, form=FORM, seats=SEATS):
    drop(page, "Preferences", "form.csv", form)
    drop(page, "Capacities", "seats.csv", seats)
    search(page)


def repaired(page, form):
    """Whom the page lists after a repair for this export."""
    drop(page, "Preferences", "later.csv", form)
    search(page, "Repair it")
    expect(page.locator("#moves")).to_be_visible()
    return page.locator("#moves li").all_inner_texts()


def report(page):
    text = Path(download(page, "Download report")).read_text(encoding="utf-8")
    return " ".join(html.unescape(re.sub(r"(?s)<(style|script).*?</\1>|<[^>]*>", " ", text)).split())


def test_a_repair_leaves_someone_where_they_were_put_by_hand(page):
    solved(page)
    move(page, "Ada", "Owls")
    assert repaired(page, FORM + "Eli,Tides,Bees\n") == ["Eli: from no place to Tides"]
    expect(row(page, "Ada")).to_contain_text("Owls")


def test_a_repair_moves_nobody_to_make_room_for_the_unplaced_and_is_undone(page):
    form = HEAD + "".join(f"Early {n},Bees,Maps\n" for n in range(20)) + "".join(f"Late {n},Bees,\n" for n in range(20))
    solved(page, form, "Project,Seats\nBees,20\nMaps,20\nTides,1\n")
    click(page, "First come, first served")
    expect(page.locator("#spread")).to_contain_text("20 no place")
    assert repaired(page, form + "Eli,Tides,Maps\n") == ["Eli: from no place to Tides"]
    click(page, "Undo")
    expect(row(page, "Eli")).to_contain_text("no place")


def test_those_who_gain_a_place_are_listed_and_the_list_is_kept(page, run):
    form = HEAD + "".join(f"{name},Bees,\n" for name in ("Ada", "Ben", "Cai", "Dee"))
    solved(page, form, "Project,Seats\nBees,2\n")
    rows = sheets_of(Path(download(page, "Download allocation")).read_bytes())["matching"]
    waiting = sorted(row["agent"] for row in rows if not row["partner"])
    listed = repaired(page, HEAD + "".join(f"{name},Bees,\n" for name in waiting))
    assert listed == [f"{name}: from no place to Bees" for name in waiting] and len(listed) == 2
    page.reload()
    expect(page.locator("#moves li")).to_have_text(listed)
    changes = sheets_of(Path(download(page, "Download allocation")).read_bytes())["Changes"]
    assert [row["agent"] for row in changes] == waiting and all(line in report(page) for line in listed)
    click(page, "Mark as published")
    step(page, "Allocation")
    expect(page.locator("#moves")).to_contain_text(NOBODY)


def test_a_late_namesake_is_one_newcomer(page):
    form = "Name,Email,Choice 1,Choice 2\n" + "".join(f"Pupil {n},p{n}@example.org,Bees,Maps\n" for n in range(120))
    solved(page, form, "Project,Seats\nBees,60\nMaps,70\n")
    add_rule(page, "Pupil 3", "forbid", "Bees")
    search(page)
    drop(page, "Preferences", "later.csv", form + "Pupil 7,other@example.org,Maps,Bees\n")
    step(page, "Reading")
    click(page, "two people, whom 'Email' tells apart")
    expect(page.locator("#news li")).to_have_text([re.compile(r"New: 'Pupil 7 \(other@example.org\)'\.$")])
    search(page, "Repair it")
    expect(page.locator("#moves li")).to_have_text(["Pupil 7 (other@example.org): from no place to Maps"])
    expect(page.locator("#rules li")).to_contain_text(["Pupil 3 (p3@example.org) must not have Bees"])


def test_undo_takes_back_the_move_and_no_rule(page):
    solved(page)
    move(page, "Dee", "Maps", pin=True)
    add_rule(page, "Ada", "pin", "Owls")
    move(page, "Ada", "Owls")
    click(page, "Undo")
    expect(row(page, "Ada")).to_contain_text("Bees")
    expect(page.locator("#rules li")).to_contain_text(["Dee must have Maps", "Ada must have Owls"])
    click(page, "Redo")
    expect(row(page, "Ada")).to_contain_text("Owls")


def test_someone_pinned_to_no_place_stays_out(page):
    solved(page)
    move(page, "Ada", "No place", pin=True)
    step(page, "Rules")
    page.get_by_label("Give everyone a seat").check()
    search(page)
    expect(page.locator("#last-step")).to_contain_text("Took the search's")
    expect(page.locator("#unplaced")).to_contain_text("Without a place: Ada.")
    expect(page.locator("#rules li")).to_contain_text(["Ada must have no place"])


def test_after_publication_a_run_says_how_many_it_would_change(page):
    solved(page)
    move(page, "Ada", "Owls")
    step(page, "Hand out")
    click(page, "Mark as published")
    search(page)
    expect(page.locator("#proposal")).to_contain_text("would change the place or time of 1 person")
    expect(row(page, "Ada")).to_contain_text("Owls")
    click(page, "Use the new one")
    expect(page.locator("#moves li")).to_have_text(["Ada: from Owls to Bees"])


def test_a_claim_goes_with_the_wish_that_it_was_made_for(page, run):
    crowded = FORM + "Eli,Bees,Maps\n"
    solved(page, crowded)
    assert "proven" in report(page)
    step(page, "Rules")
    choose(page, "Nobody below their", "1st choice")
    assert not re.search("(?i)proven|all of which it keeps", stale := report(page))
    assert "worse than choice 1, but" in stale
    button(page, "Run").click()
    button(page, "Stop").click()
    expect(button(page, "Run")).to_be_enabled()
    if "Took the search's" not in page.inner_text("#last-step"):  # Unless the search was the quicker.
        expect(page.get_by_text("from before your last change")).to_be_visible()
        assert not re.search("proven|fewest|best", page.text_content("#verdict") + page.text_content("#origin"))


def test_the_report_keeps_its_rules_for_a_point_of_the_tradeoff_and_in_reopened_work(page, run, server):
    drop(page, "Preferences", "form.csv", FORM)
    add_rule(page, "Ada", "forbid", "Bees")
    choose(page, "Nobody below their", "2nd choice")
    solved(page)

    def is_whole(text):
        return all(words in text for words in ("'Ada' may not", "than choice 2", "First come, first served"))

    click(page, "Point 1")
    assert is_whole(report(page))
    server.process.kill()
    with serving(server.folder, "--no-browser") as again:
        page = page.context.new_page()
        page.goto(again.address)
        page.get_by_role("region", name="Recent work").get_by_role("button", name="Open form.csv").click()
        expect(button(page, "Point 1")).to_have_attribute("aria-pressed", "true")
        assert is_whole(report(page))


def test_work_that_was_open_before_another_is_had_back_and_so_is_what_was_deleted(page, run):
    solved(page)
    saved = download(page, "Save project")
    move(page, "Ada", "Owls")
    for _ in range(2):
        with page.expect_response("**/api/files/*"):
            page.get_by_label("Open project").set_input_files(saved)
        expect(row(page, "Ada")).to_contain_text("Bees")
    step(page, "Files")
    recent = page.get_by_role("region", name="Recent work")
    expect(recent.get_by_role("listitem")).to_have_count(3)
    recent.get_by_role("button", name="Delete", exact=True).last.click()
    expect(recent.get_by_role("listitem")).to_have_count(2)
    click(page, "Bring back what was deleted")
    expect(row(page, "Ada")).to_contain_text("Owls")


def test_with_periods_only_possible_moves_are_offered_with_what_they_break(page):
    form = "Student,Choice 1,Choice 2,Choice 3\nAda,Bees,Maps,Owls\nBen,Bees,Maps,Tides\n"
    seats = "Workshop,Period,Seats\nBees,Morning,2\nMaps,Noon,2\nOwls,Morning,1\nOwls,Noon,1\nTides,Morning,1\n"
    drop(page, "Preferences", "form.csv", form)
    drop(page, "Capacities", "seats.csv", seats)
    step(page, "Reading")
    click(page, "each row is a sitting")
    step(page, "Rules")
    page.get_by_text("Several places each").click()
    page.get_by_label("Places each").fill("2")
    choose(page, "Nobody below their", "2nd choice")
    search(page)
    row(page, "Ada").get_by_role("button", name="Move").click()
    expect(page.get_by_label("Move to").locator("option")).to_have_text(
        ["Owls, Noon: 3rd choice, 1 free, breaks a rule or wish", "No place"]
    )
    expect(page.locator("#move-breaks")).to_contain_text("worse than choice 2, but 'Ada' does")
    click(page, "Make the move")
    expect(row(page, "Ada")).to_contain_text("Owls, Noon")
    row(page, "Ada").get_by_role("button", name="Why not?").click()
    click(page, "Give them Maps")
    expect(page.locator("#figures")).to_contain_text("no rule broken")


def test_an_overfull_allocation_is_the_same_before_and_after_a_run(page):
    old, said = "Student,Project\nAda,Bees\nBen,Bees\nCai,Bees\nDee,Tides\n", []
    drop(page, "Preferences", "form.csv", FORM)
    drop(page, "Capacities", "seats.csv", SEATS)
    for _ in range(2):
        drop(page, "Allocation", "old.csv", old)
        expect(page.locator("#news")).to_contain_text("'Bees' was given to 3, but has room for 2")
        said.append((page.inner_text("#news"), page.inner_text("#figures")))
        search(page)
    assert said[0] == said[1]


def test_ones_own_allocation_is_audited_at_once_by_name(page, run):
    form = (
        "Student ID,Name,Choice 1,Choice 2\n101,Ada Ash,Bees,Maps\n102,Ben Birch,Maps,Bees\n103,Cai Cedar,Tides,Bees\n"
    )
    drop(page, "Preferences", "form.csv", form)
    drop(page, "Allocation", "ours.csv", "Student ID,Project\n101,Maps\n102,Bees\n103,Tides\n")
    expect(page.get_by_text("2 of 3 students could all do better")).to_be_visible()
    expect(page.get_by_role("group", name="Who could do better").get_by_role("rowheader")).to_contain_text(
        ["Ada Ash", "Ben Birch"]
    )
    add_rule(page, "cai cedar", "forbid", "Tides")
    for place in ("#rules", "#broken"):
        expect(page.locator(place)).to_contain_text("Cai Cedar")
    assert "Cai Cedar" in report(page)
    for name in ("Files", "Reading", "Rules", "Allocation", "Hand out"):
        step(page, name)
        assert not re.search(r"(?i)--\w|\b(agent|object|improver|market|matching|k-stable)", page.inner_text("main"))


def test_the_command_repeats_the_run(page, run, write):
    def repeated():
        step(page, "Hand out")
        for needed in page.locator("#command-files a").all_text_contents():
            download(page, needed)
        words = shlex.split(page.text_content("#command"))
        assert run(*words[1:])[0] == 0
        return kstable.read_matching(market, words[words.index("-o") + 1])

    market = kstable.read(write("form.csv", FORM), capacities=write("seats.csv", SEATS))
    kstable.write(kstable.allocate(market, "serial-dictatorship"), "allocation.xlsx")
    own = Path("allocation.xlsx").read_bytes()
    drop(page, "Preferences", "form.csv", FORM)
    drop(page, "Capacities", "seats.csv", SEATS)
    drop(page, "Allocation", "allocation.xlsx", own)
    add_rule(page, "Ada", "pin", "Tides")
    search(page)
    assert repeated()["Ada"] == "Tides" and Path("allocation.xlsx").read_bytes() == own
    step(page, "Rules")
    click(page, "Remove")
    step(page, "Hand out")
    expect(page.get_by_text("To repeat the search")).to_be_hidden()
    search(page)
    assert repeated() == taken(page, market)


def test_a_very_long_comment_is_no_obstacle(page, run):
    solved(page, f"Student,Choice 1,Choice 2,Comment\nAda,Bees,Maps,{'So keen. ' * 3800}\nBen,Maps,Bees,\n")
    assert figure(page) == 0
    step(page, "Hand out")
    page.get_by_label("Comment").check()
    for name in ("Download allocation", "Responses with results"):
        assert "So keen." in str(sheets_of(Path(download(page, name)).read_bytes()))
