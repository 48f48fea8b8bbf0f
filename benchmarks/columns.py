"""Rules from the user's own columns."""

import csv
import random

from benchmarks.markets import files
from benchmarks.measure import WORK, Table, in_turn, run
from tests.jobs import project_week, workbook


def friends() -> Table:
    yield "Seed", "Flags", "Wishes met", "Proven the most", "Best", "Bound", "Time"
    for seed in (1, 2, 3):
        book = workbook(WORK / "week.xlsx", project_week(seed=seed))
        sheets = f"{book}#Answers", "--capacities", f"{book}#Courses", "--roster", f"{book}#Class list"
        rules = "--minimum", "Min", "--eligible", "Year=Years", "--friends", "Friend"
        for flags in ((), ("--place-all",)):
            best = run("kstable", "solve", *sheets, *rules, *flags, "--json")
            met, is_proven = f"{best.friends_met} of {best.friends_asked}", "unsettled" not in best.output
            yield (
                seed,
                " ".join(flags),
                met,
                "yes" if is_proven else "no",
                best.improvers,
                best.lower_bound,
                f"{best.seconds:.1f} s",
            )


def eligibility() -> Table:
    """The same files, with a column of years on each side."""
    plain, draw = files("house 100000 1000 100 10 1").folder, random.Random(1)
    for name, heading, cells in (
        ("preferences", "Year", ["7", "8", "9", "10"]),
        ("capacities", "Years", ["7-9", "8-10", "", "7;10"]),
    ):
        with (plain / f"{name}.csv").open() as source, (WORK / f"years-{name}.csv").open("w", newline="") as copy:
            rows = csv.reader(source)
            csv.writer(copy).writerows([[*next(rows), heading], *([*row, draw.choice(cells)] for row in rows)])
    audit = (
        "kstable",
        "audit",
        WORK / "years-preferences.csv",
        plain / "matching.csv",
        "--capacities",
        WORK / "years-capacities.csv",
        "--json",
    )
    runs = in_turn(audit, (*audit, "--eligible", "Year=Years"), rounds=5)
    yield "100,000 agents, 1,000 objects", "Time", "Ratio", "Memory", "Ratio"
    for name, own in zip(("`audit`", "`audit --eligible`"), runs, strict=True):
        yield (
            name,
            own.time,
            f"{own.seconds / runs[0].seconds:.2f}",
            f"{own.megabytes} MB",
            f"{own.megabytes / runs[0].megabytes:.2f}",
        )
