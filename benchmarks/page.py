"""How soon the page answers, in Chromium, from a server that has just started."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
from playwright.sync_api import Locator, Page, sync_playwright

from benchmarks.markets import files
from benchmarks.measure import WORK, Table, timed, warm

_TRIES = 5
_PATIENCE_MILLISECONDS = 120_000


def preview() -> Table:
    yield "5,000 agents", "From the drop to the preview", "From a correction to the preview"
    sheet, workbook = files("city 10 2").folder / "preferences.csv", WORK / "city.xlsx"
    pd.read_csv(sheet).to_excel(workbook, index=False)
    for title, path in (("`city 10 2`, as CSV", sheet), ("The same, as a workbook", workbook)):
        with opened_page() as page:

            def drop(page: Page = page, path: str = str(path)) -> None:
                page.get_by_label("Preferences").set_input_files(path)
                go_to(page, "Reading")
                page.wait_for_selector(".examples li")

            def correct(page: Page = page) -> None:
                page.get_by_label("Role of column C", exact=True).first.select_option("ignore")
                page.wait_for_selector("#forget:not([hidden])")

            yield title, *(f"{timed(step, repeats=1)[0]:.2f} s" for step in (drop, correct))


def moving() -> Table:
    yield "Market", "People", "From `Make the move` to the new figures", "`Why not?`", "`kstable explain`, whole"
    for name in ("house 30 10 3 5 1", "house 500 25 20 8 1", "city 10 2"):
        market = files(name)
        with opened_page() as page:
            page.set_default_timeout(_PATIENCE_MILLISECONDS)
            for label in ("Preferences", "Capacities"):
                page.get_by_label(label).set_input_files(market.folder / f"{label.lower()}.csv")
                page.wait_for_selector(f".chosen >> text={label.lower()}.csv")
            go_to(page, "Rules")
            page.get_by_text("Time, lottery and wording").click()
            page.get_by_label("Seconds at most").fill("5")
            page.get_by_role("button", name="Run").click()
            page.wait_for_selector("#curve table")  # Its search would share the cores.
            page.locator("#filter").select_option("second")
            asking, moves = ([step(page, row) for row in range(_TRIES)] for step in (_why_not, _move))
        agents = len(pd.read_csv(market.folder / "preferences.csv"))
        last = warm("explain", *market.market, market.folder / "matching.csv", f"a{agents - 1}")
        yield f"`{name}`", agents, *(f"{statistics.median(times):.2f} s" for times in (moves, asking)), last.time


def _why_not(page: Page, row: int) -> float:
    seconds = _until_changed(page, page.get_by_role("button", name="Why not?").nth(row), "letter")
    page.get_by_role("button", name="Close").click()
    return seconds


def _move(page: Page, row: int) -> float:
    page.locator("#people").get_by_role("button", name="Move").nth(row).click()
    page.wait_for_selector("#move-dialog[open]")
    return _until_changed(page, page.get_by_role("button", name="Make the move"), "last-step")


def _until_changed(page: Page, button: Locator, watched: str) -> float:
    """By the page's own clock, from the click to the frame that shows the change."""
    script = """(button, id) => new Promise((done) => {
      const began = performance.now();
      const painted = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
      new MutationObserver(painted).observe(document.getElementById(id), { childList: true });
      button.click();
    })"""
    return button.evaluate(script, watched) / 1000


@contextmanager
def opened_page() -> Iterator[Page]:
    command = [sys.executable, "-m", "kstable", "serve", "--no-browser"]
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            env=os.environ | {"KSTABLE_HOME": home},
        ) as server,
        sync_playwright() as playwright,
    ):
        assert server.stdout is not None
        try:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(server.stdout.readline().strip(), wait_until="networkidle")
            yield page
        finally:
            server.terminate()


def go_to(page: Page, step: str) -> None:
    page.get_by_role("button", name=step, exact=True).click()
