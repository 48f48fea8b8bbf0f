"""Hasty hands and small screens, in a real browser."""

import json

import pytest
from browsing import (
    add_rule,
    browser,
    button,
    click,
    drop,
    has_no_serious_fault,
    page,
    press,
    row,
    search,
    server,
    settled,
    step,
)
from playwright.sync_api import expect

__all__ = ["browser", "page", "server"]  # Fixtures.
FORM = "Student,Choice 1,Choice 2\nAda,Bees,Maps\nBen,Bees,Maps\nCai,Maps,Bees\nDee,Tides,Maps\n"
DROP = """(target, files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
  target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
IS_IN_SIGHT = """() => {
  const { left, top, width, height } = document.activeElement.getBoundingClientRect();
  const seen = document.elementFromPoint(left + width / 2, top + height / 2);
  return document.activeElement !== document.body && document.activeElement.contains(seen);
}"""
BROKEN_WORDS = """() => {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = new Range(), broken = [];
  while (walker.nextNode()) for (const { 0: word, index } of walker.currentNode.data.matchAll(/\\p{L}+/gu)) {
    range.setStart(walker.currentNode, index);
    range.setEnd(walker.currentNode, index + word.length);
    if (new Set([...range.getClientRects()].map(({ top }) => top)).size > 1) broken.push(word);
  }
  return broken;
}"""


@pytest.mark.parametrize("delay", [0, 150], ids=["before the answer", "after it"])
def test_a_double_click_acts_once(page, delay):
    def twice(control):
        control.dblclick(delay=delay)
        settled(page)

    drop(page, "Preferences", "form.csv", FORM)
    for name in ("Ada", "Ben", "Cai"):
        add_rule(page, name, "forbid", "Maps")
    twice(button(page, "Remove").first)
    expect(page.locator("#rules li")).to_contain_text(["Ben", "Cai"])
    twice(button(page, "Undo"))
    expect(page.locator("#rules li")).to_have_count(3)
    drop(page, "Preferences", "points.csv", "Student,x,y,z\nAda,1,2,3\nBen,3,1,2\nCai,3,1,2\nTotal,7,4,7\n")
    step(page, "Reading")
    twice(page.locator(".answers button").first)
    click(page, "Undo")
    expect(page.locator("#last-step")).to_contain_text("Undone: Answered a question.")
    click(page, "Undo")
    expect(page.locator("#last-step")).to_contain_text("Undone: Added points.csv.")


def test_forgetting_the_reading_keeps_the_rules(page):
    drop(page, "Preferences", "form.csv", FORM)
    step(page, "Rules")
    page.get_by_label("Each holds nobody, or at least").fill("1")
    step(page, "Reading")
    page.get_by_label("Role of column C").select_option("ignore")
    expect(page.locator("ul.examples")).to_contain_text("'Ada' lists 'Bees'.")
    click(page, "Forget my corrections")
    expect(page.locator("ul.examples")).to_contain_text("'Ada' lists 'Bees' > 'Maps'.")
    expect(page.get_by_label("Each holds nobody, or at least")).to_have_value("1")


def test_every_drop_leaves_a_sign(page):
    drop(page, "Preferences", "form.xlsx", b"PK\x03\x04 cut short")
    page.get_by_role("alert").filter(has_text="form.xlsx").evaluate(DROP, {"form.csv": FORM})
    expect(page.locator(".file.filled:not(.broken)")).to_contain_text("form.csv")
    page.get_by_label("Capacities").evaluate(DROP, {"one.csv": "", "two.csv": ""})
    expect(page.get_by_text("None of these was taken: one.csv, two.csv.")).to_be_visible()
    page.get_by_role("heading", name="Drop your files").evaluate(DROP, {"one.csv": ""})
    expect(page.get_by_text("Drop each file on the card")).to_be_visible()
    page.get_by_label("Preferences").evaluate(DROP, {"form.csv": FORM})
    expect(page.get_by_text("form.csv is the same as before")).to_be_visible()
    drop(page, "Saved reading", "last-year.json", json.dumps({"preferences": {"columns": ["Choice 2"]}}))
    expect(page.locator(".file.filled", has_text="Saved reading").get_by_text("last-year.json")).to_be_visible()


@pytest.mark.parametrize("size", [(360, 640), (1000, 660)], ids=["phone", "laptop"])
def test_the_focus_stays_in_sight(page, size):
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    drop(
        page,
        "Preferences",
        "form.csv",
        FORM.replace("Ada", "Wilhelmina Featherstonehaugh").replace("Bees", "Beekeeping"),
    )
    drop(page, "Allocation", "ours.csv", "Student,Project\nBen,Maps\nDee,Tides\n")
    row(page, "Wilhelmina").get_by_role("button", name="Move").click()
    click(page, "Make the move")
    expect(button(page, "Move").last).to_be_focused()
    assert page.evaluate(IS_IN_SIGHT) and page.evaluate(BROKEN_WORDS) == []
    for _ in range(12):
        page.keyboard.press("Shift+Tab")
        assert page.evaluate(IS_IN_SIGHT), page.evaluate("document.activeElement.outerHTML")
    press(page, "Work out the trade-off")
    expect(button(page, "Point 1")).to_be_visible()
    expect(page.get_by_role("heading", name="The trade-off")).to_be_focused()


def test_every_step_is_accessible(page):
    click(page, "Load a made-up class instead")
    search(page)
    for name in ("Files", "Reading", "Rules", "Allocation", "Hand out"):
        step(page, name)
        has_no_serious_fault(page)
        assert page.evaluate(BROKEN_WORDS) == []
