"""A page of the test's own in a real browser, and what a user does on it."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from serving import chromium, serving

PATIENCE = 120_000  # The first run may have to compile.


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


def drop(page, label, name, text):
    content = text if isinstance(text, bytes) else text.encode()
    page.get_by_label(label).set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
    expect(page.locator(".chosen", has_text=name)).to_be_visible()


def button(page, name):
    return page.get_by_role("button", name=name)


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    started.value.save_as(started.value.suggested_filename)
    return started.value.suggested_filename


def figure(page):
    expect(page.locator(".verdict")).to_be_visible()
    return int(re.search(r"(\d+) of", page.inner_text(".verdict"))[1])


def add_rule(page, first, kind, second):
    page.get_by_label("Who", exact=True).fill(first)
    page.locator("#rule-kind").select_option(kind)
    page.get_by_label("What or whom").fill(second)
    button(page, "Add rule").click()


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
