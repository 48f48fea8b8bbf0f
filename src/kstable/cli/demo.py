from pathlib import Path

import click

from kstable.cli.console import notes
from kstable.report.escaping import printable


@click.command("demo")
@click.option(
    "-o", "--output", default="kstable-demo", show_default=True, metavar="DIR", help="Where to put the files."
)
def command(output: str) -> None:
    """Audit and improve a made-up class, and leave templates."""
    from kstable.criteria.audit import audit
    from kstable.formats.read import read
    from kstable.formats.write import write
    from kstable.market.questions import shell_line
    from kstable.report.page import write_report
    from kstable.report.text import audit_text, comparison_text, solve_text
    from kstable.research.demo import write_demo
    from kstable.search.compare import compare

    folder = Path(output)
    choices, projects, supervisors, first_come = write_demo(folder)
    market = read(choices, capacities=projects, groups=supervisors, matching=first_come)
    notes(market.notes)
    before = audit(market)
    table = compare(market, {first_come.name: before.matching})
    write(table.best.matching, folder / "best.csv")
    write_report(table, folder / "report.html")
    sections = {
        "A made-up class chose its projects first come, first served. The audit": audit_text(before),
        "The best that can be done": solve_text(table.best),
        "Beside the usual mechanisms": comparison_text(table),
    }
    for title, text in sections.items():
        print(f"== {title} ==\n\n{text}\n")
    print("Copy the CSV files as templates for your own class. To repeat the audit:")
    print(printable(f"  cd {shell_line([output])}"))
    print(f"  kstable audit {choices.name} {first_come.name} --capacities {projects.name} --groups {supervisors.name}")
    print("\n" + printable(f"The report: {folder / 'report.html'}"))
