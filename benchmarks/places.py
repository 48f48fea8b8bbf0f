"""Several places each."""

import json

from benchmarks.markets import files, workshops
from benchmarks.measure import WORK, Table, in_turn, run


def solving() -> Table:
    yield "Workshop day", "Limit", "Draft", "Best", "Bound", "Time"
    run("kstable", "demo", "--workshops", "-o", WORK / "demo")  # It compiles the kernels.
    for sizes, limit in (
        ((60, 9, 3, 1), 10),
        ((60, 9, 3, 2), 10),
        ((600, 30, 3, 1), 60),
        ((600, 30, 3, 2), 60),
        ((5000, 200, 4, 1), 60),
    ):
        (path := WORK / "workshops.json").write_text(json.dumps(workshops(*sizes)))
        drafted = run("kstable", "solve", path, "--method", "draft", "--json")
        best = run("kstable", "solve", path, "--time-limit", limit, "--json")
        yield (
            " ".join(map(str, sizes)),
            f"{limit} s",
            drafted.improvers,
            best.improvers,
            best.lower_bound,
            f"{best.seconds:.1f} s",
        )


def auditing() -> Table:
    """Both have 400,000 voters, and lists of ten."""
    one, several = files("house 400000 1000 400 10 1"), files("house 100000 1000 400 10 1")
    flags, drafted = (*several.market, "--places", 4), several.folder / "draft.csv"
    run("kstable", "solve", *flags, "--method", "draft", "-o", drafted)
    runs = in_turn(("kstable", *one.audit), ("kstable", "audit", *flags, drafted, "--json"))
    yield "Market", "Improvers", "Time", "Ratio", "Memory"
    for name, own in zip(("400,000 agents, one place each", "100,000 agents, four places each"), runs, strict=True):
        yield name, own.improvers, own.time, f"{own.seconds / runs[0].seconds:.2f}", f"{own.megabytes:,} MB"
