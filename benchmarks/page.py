"""How soon the page answers, in Chromium, from a server that has just started."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
from playwright.sync_api import Page, sync_playwright

from benchmarks.markets import files
from benchmarks.measure import WORK, Table, timed


def preview() -> Table:
    yield "5,000 agents", "From the drop to the preview", "From a correction to the preview"
    sheet, workbook = files("city 10 2").folder / "preferences.csv", WORK / "city.xlsx"
    pd.read_csv(sheet).to_excel(workbook, index=False)
    for title, path in (("`city 10 2`, as CSV", sheet), ("The same, as a workbook", workbook)):
        with _opened() as page:

            def drop(page: Page = page, path: str = str(path)) -> None:
                page.get_by_label("Preferences").set_input_files(path)
                page.wait_for_selector(".examples li")

            def correct(page: Page = page) -> None:
                page.get_by_label("Role of column C", exact=True).first.select_option("ignore")
                page.wait_for_selector("#forget:not([hidden])")

            yield title, *(f"{timed(step, repeats=1)[0]:.2f} s" for step in (drop, correct))


@contextmanager
def _opened() -> Iterator[Page]:
    command = [sys.executable, "-m", "kstable", "serve", "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server,
        sync_playwright() as playwright,
    ):
        assert server.stdout is not None
        try:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(server.stdout.readline().strip(), wait_until="networkidle")
            yield page
        finally:
            server.terminate()
