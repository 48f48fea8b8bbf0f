import os
import platform
import sys

from benchmarks import (
    assigning,
    audits,
    columns,
    kernels,
    limits,
    others,
    page,
    places,
    roommates,
    searches,
    strategy,
    tradeoffs,
)
from benchmarks.measure import WORK

TABLES = {
    "audit": audits.against_peer,
    "inputs": audits.against_first_row,
    "growth": audits.growth,
    "shapes": audits.shapes,
    "proofs": audits.proofs,
    "kernels": kernels.against_libraries,
    "reading": others.reading,
    "mechanisms": others.mechanisms,
    "small-admissions": others.small_admissions,
    "generate": others.generating,
    "solve": searches.solving,
    "assign": assigning.small,
    "assign-large": assigning.large,
    "countries": limits.countries,
    "deadlines": limits.deadlines,
    "longer": limits.longer,
    "ratios": limits.ratios,
    "rules": searches.rules,
    "budgets": tradeoffs.budgets,
    "tradeoff": tradeoffs.curves,
    "late-change": tradeoffs.late_change,
    "places": places.solving,
    "places-audit": places.auditing,
    "friends": columns.friends,
    "eligible": columns.eligibility,
    "ties": strategy.ties,
    "truthful": strategy.truthful,
    "worst": strategy.worst_cases,
    "manipulate": strategy.manipulating,
    "reductions": searches.reductions,
    "two-thirds": roommates.two_thirds,
    "few-roommates": roommates.few,
    "many-roommates": roommates.many,
    "page": page.preview,
    "move": page.moving,
    "ten-million": audits.ten_million,
}
USUAL = [name for name in TABLES if name != "ten-million"]

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(TABLES):
        sys.exit(f"No such table: {', '.join(unknown)}. There are: {', '.join(TABLES)}.")
    WORK.mkdir(parents=True, exist_ok=True)
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or USUAL:
        print(f"\n## {name}\n", flush=True)
        for number, row in enumerate(TABLES[name]()):
            print(
                "| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row) + " |",
                flush=True,
            )
            if number == 0:
                print("|---" * len(row) + "|")
