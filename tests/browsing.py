"""A page of the test's own in a real browser, and what a user does on it."""

import os
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from serving import chromium, serving

import kstable

PATIENCE = 1000 * int(os.environ.get("KSTABLE_PATIENCE", "120"))  # The first run may have to compile.


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        expect.set_options(timeout=PATIENCE)
        yield browser


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path / "private", "--no-browser") as server:
        yield server


@pytest.fixture
def page(browser, server):
    context, faults = browser.new_context(viewport={"width": 360, "height": 700}), []
    context.set_default_timeout(PATIENCE)
    page = context.new_page()
    page.on("pageerror", faults.append)
    page.on("console", lambda message: "Failed to load resource" in message.text or faults.append(message.text))
    page.on(
        "request",
        lambda request: request.url.startswith(f"http://127.0.0.1:{server.port}/") or faults.append(request.url),
    )
    # Playwright does not wait for its catching of file choosers to begin, so a key pressed at once can outrun it.
    page.on("filechooser", lambda chooser: None)
    with page.expect_response("**/api/claim?*"):  # Or a tab that is opened later could claim the page earlier.
        page.goto(server.address)
    expect(page.locator(".chosen").first).not_to_be_empty()  # The first view clears any error.
    yield page
    context.close()
    assert not faults


def settled(page):
    """Every request that was made is answered and drawn."""
    expect(page.locator("body.busy")).to_have_count(0)


def step(page, name):
    page.get_by_role("navigation").get_by_role("button", name=name).click()


def drop(page, label, name, text):
    content = text if isinstance(text, bytes) else text.encode()
    step(page, "Files")
    with page.expect_response("**/api/files/*"):
        page.get_by_label(label, exact=True).set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
    settled(page)


def button(page, name):
    return page.get_by_role("button", name=name)


def click(page, name):
    button(page, name).click()
    settled(page)


def search(page, name="Run"):
    """Click it, and wait for the search to end."""
    with page.expect_response("**/api/do/r*"):
        button(page, name).click()
    settled(page)
    expect(button(page, "Run")).to_be_enabled()


def limit_time(page, seconds):
    step(page, "Rules")
    page.get_by_text("Time, lottery and wording").click()
    page.get_by_label("Seconds at most").fill(str(seconds))


def download(page, name):
    if name not in ("Save project", "Save this reading"):
        step(page, "Hand out")
    if name.startswith("It needs"):
        page.locator("#command-part").evaluate("part => part.open = true")
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    started.value.save_as(started.value.suggested_filename)
    settled(page)
    return started.value.suggested_filename


def taken(page, market):
    return kstable.read_matching(market, download(page, "Download allocation"))


def figure(page):
    step(page, "Allocation")
    return int(re.search(r"(\d+) of", page.inner_text(".verdict"))[1])


def row(page, name):
    step(page, "Allocation")
    page.get_by_label("Find a person").fill(name)
    return page.locator("#people tbody tr", has_text=name).first


def choose(page, label, words):
    field = page.get_by_label(label)
    field.select_option(field.locator("option", has_text=words).first.get_attribute("value"))
    settled(page)


def move(page, name, to, pin=False):
    row(page, name).get_by_role("button", name="Move").click()
    choose(page, "Move to", to)
    page.get_by_label("Pin it").set_checked(pin)
    button(page, "Make the move").click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def add_rule(page, first, kind, second):
    step(page, "Rules")
    page.get_by_label("Who", exact=True).fill(first)
    page.locator("#rule-kind").select_option(kind)
    page.get_by_label("What or whom").fill(second)
    click(page, "Add rule")


def has_no_serious_fault(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    found = Axe().run(page).response["violations"]
    assert not [(one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")]


def press(page, name):
    """By the keyboard alone."""
    for _ in range(200):
        if page.evaluate("document.activeElement.textContent").strip() == name:
            return page.keyboard.press("Enter")
        page.keyboard.press("Tab")
    raise AssertionError(f"the keyboard does not reach {name}")
