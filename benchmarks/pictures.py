"""Take the manual's pictures of the page, by following its guide: python -m benchmarks.pictures"""

from playwright.sync_api import Page

from benchmarks.markets import house
from benchmarks.measure import ROOT
from benchmarks.page import go_to, opened_page
from kstable.formats.write import csv_bytes

IMAGES = ROOT / "docs" / "images"
PROJECTS = ("Robots", "Theatre", "Beekeeping", "Film", "Pottery", "Star maps")
PUPILS, SEATS, WIDTH = 28, 5, 1000


def responses(gone: int = 0, late: int = 0) -> bytes:
    lists = house(PUPILS + late, len(PROJECTS), SEATS, 3, seed=4).lists
    rows = [
        (f"2026/09/07 9:{number:02}:00", f"Pupil {number:02}", f"9{'AB'[number % 2]}", *(PROJECTS[n] for n in own))
        for number, own in enumerate(lists, 1)
        if number != gone
    ]
    return csv_bytes([("Timestamp", "Name", "Class", "First choice", "Second choice", "Third choice"), *rows])


def drop(page: Page, label: str, name: str, content: bytes) -> None:
    page.get_by_label(label).set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
    page.wait_for_selector(f".chosen >> text={name}")


def picture(page: Page, name: str, first: str, last: str) -> None:
    """From the top of one element to the foot of another."""
    page.evaluate("scrollTo(0, 0)")
    top, foot = (page.locator(selector).first.bounding_box() for selector in (first, last))
    assert top is not None and foot is not None
    clip = {"x": 0, "y": top["y"] - 8, "width": WIDTH, "height": foot["y"] + foot["height"] - top["y"] + 16}
    page.screenshot(path=IMAGES / f"{name}.png", clip=clip, full_page=True)


def main() -> None:
    with opened_page() as page:
        page.set_viewport_size({"width": WIDTH, "height": 800})
        seats = [(name, SEATS, f"Teacher {'ABCDEF'[number]}") for number, name in enumerate(PROJECTS)]
        drop(page, "Preferences", "responses.csv", responses())
        drop(page, "Capacities", "projects.csv", csv_bytes([("Project", "Seats", "Teacher"), *seats]))
        go_to(page, "Reading")
        picture(page, "guide-files", "#bar", "#summary")
        page.get_by_role("button", name="Run").click()
        page.wait_for_selector("#curve table")
        picture(page, "page", "#bar", "#places")
        page.locator("#filter").select_option("second")
        page.get_by_role("button", name="Why not?").first.click()
        page.locator("#why-dialog[open]").screenshot(path=IMAGES / "guide-why.png")
        page.get_by_role("button", name="Close").click()
        go_to(page, "Files")
        drop(page, "Preferences", "monday.csv", responses(gone=3, late=1))
        picture(page, "guide-change", "#bar", "#news")


if __name__ == "__main__":
    main()
