import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from kstable.cli.console import notes
from kstable.report.escaping import printable

if TYPE_CHECKING:
    from kstable.search.compare import Comparison


@click.command("demo")
@click.option(
    "-o", "--output", default="kstable-demo", show_default=True, metavar="DIR", help="Where to put the files."
)
@click.option("--workshops", is_flag=True, help="A workshop day, with several places each and times that clash.")
def command(output: str, workshops: bool) -> None:
    """Audit and improve a made-up class, and leave templates."""
    (_workshop_day if workshops else _project_round)(output)


def _write_results(table: "Comparison", matching: Path, report: Path) -> None:
    """One that is there already may have been edited, so it stays."""
    from kstable.formats.write import write
    from kstable.report.page import write_report

    notes(f"Kept {path} as it was." for path in (matching, report) if path.exists())
    if not matching.exists():
        write(table.best.matching, matching)
    if not report.exists():
        write_report(table, report)


def _workshop_day(output: str) -> None:
    from kstable.api.assign import assign
    from kstable.formats.description.answers import shell_line
    from kstable.formats.read import read
    from kstable.report.allocation import allocation_text
    from kstable.research.demo import workshop_files, write_demo
    from kstable.search.compare import compare_with

    folder = Path(output)
    wishes, sittings = write_demo(folder, workshop_files(), ("timetable.xlsx", "workshops.html"))
    market = read(wishes, capacities=sittings, places="How many?", times="Period")
    notes(market.notes)
    table = compare_with(best := assign(market), {}, math.inf)
    _write_results(table, folder / "timetable.xlsx", folder / "workshops.html")
    print(f"== A made-up workshop day ==\n\n{allocation_text(best)}\n")
    print("Copy the CSV files as templates for your own day. To repeat it:")
    print(printable(f"  cd {shell_line([output])}"))
    print(
        f"  kstable assign {wishes.name} --capacities {sittings.name} --places 'How many?' --times Period -o day.xlsx"
    )
    print("\n" + printable(f"The lists and the report: {folder / 'timetable.xlsx'}, {folder / 'workshops.html'}"))


def _project_round(output: str) -> None:
    from kstable.api.assign import assign
    from kstable.api.audit import audit
    from kstable.formats.description.answers import shell_line
    from kstable.formats.read import read
    from kstable.report.allocation import allocation_text
    from kstable.report.text import audit_text
    from kstable.research.demo import demo_files, write_demo
    from kstable.search.compare import compare_with

    folder = Path(output)
    choices, projects, supervisors, first_come = write_demo(folder, demo_files(), ("best.csv", "report.html"))
    market = read(choices, capacities=projects, groups=supervisors, matching=first_come)
    notes(market.notes)
    before = audit(market)
    table = compare_with(assign(market), {first_come.name: before.matching}, math.inf)
    _write_results(table, folder / "best.csv", folder / "report.html")
    sections = {
        "A made-up class chose its projects. The allocation to publish": allocation_text(table.best),
        "Had it been first come, first served. The audit": audit_text(before),
    }
    for title, text in sections.items():
        print(f"== {title} ==\n\n{text}\n")
    print("Copy the CSV files as templates for your own class. To repeat it:")
    print(printable(f"  cd {shell_line([output])}"))
    print(f"  kstable assign {choices.name} --capacities {projects.name} --groups {supervisors.name}")
    print("\n" + printable(f"The report: {folder / 'report.html'}"))
