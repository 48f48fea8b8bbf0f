"""Large markets, time limits and first runs.

KSTABLE_COUNTRY names the file of a real national market, if there is one.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence

import numpy as np

from benchmarks.audits import HEADLINE
from benchmarks.markets import files
from benchmarks.measure import REAL_DATA, WORK, Run, Table, in_turn, run

LARGE = "house 100000 1000 120 10 1"


def _range(best: Run) -> str:
    if best.improvers == best.lower_bound:
        return f"{best.improvers:,}, proven"
    return f"{best.lower_bound:,} to {best.improvers:,} ({1 - best.lower_bound / best.improvers:.1%})"


def countries() -> Table:
    yield "`solve --time-limit 60`", "Result", "Time"
    made = ("country 30 1 1", "house 100000 1000 100 10 1", "city 50 4")
    cases: dict[str, Sequence[object]] = {f"`{name}`": files(name).market for name in made}
    if path := os.environ.get("KSTABLE_COUNTRY"):
        cases = {"A real country, `--proof`": [path, "--proof", WORK / "proof.json"]} | cases
    if REAL_DATA.is_dir():
        cases["WPI 2017, `--stable`"] = [REAL_DATA / "wpi" / "2017.json", "--stable"]
    for title, market in cases.items():
        ours = run("kstable", "solve", *market, "--time-limit", 60, "--json")
        assert "--proof" not in market or ours.certified_bound == ours.lower_bound
        yield title, _range(ours), f"{ours.seconds:.0f} s"


def deadlines() -> Table:
    yield "Market", "With `--time-limit 10`", "Result", "Time"
    start = files(LARGE).folder / "matching.csv"
    wishes = (
        "--place-all",
        "--worst-rank best",
        "--mean-rank +5%",
        "--minimum 60 --max-size",
        "--no-losers",
        "--changes 500",
    )
    for name, flags in (
        *((LARGE, flags) for flags in (*wishes, "-o FILE.xlsx")),
        ("house 100000 100000 1 10 1", "--mean-rank best"),
        ("house 100000 1000 400 10 1", "--places 4"),
        ("admissions 100000 1000 100 10 1", "--stable"),
        ("marriage 100000 10 1", "--stable --proof FILE.json"),
        ("roommates 100000 10 1", "--max-size"),
    ):
        given = [word.replace("FILE", str(WORK / "out")) for word in flags.split()]
        given += ["--start", str(start)] * (given[0] in ("--no-losers", "--changes"))
        best = run("kstable", "solve", *files(name).market, *given, "--time-limit", 10, "--json")
        yield f"`{name}`", f"`{flags}`", _range(best), f"{best.seconds:.1f} s"


def longer() -> Table:
    limits, flags = (10, 20, 30, 60), ("--minimum", 60, "--max-size", "--json")
    yield f"`{LARGE} --minimum 60 --max-size`", *(f"{limit} s" for limit in limits)
    yield "Best", *(run("kstable", "solve", *files(LARGE).market, *flags, "--time-limit", n).improvers for n in limits)


def ratios() -> Table:
    yield "This", "Against", "Times", "Ratio"

    def row(title: str, against: str, ours: float, other: float, more: str = "") -> tuple[str, ...]:
        return title, against, f"{ours:.2f} s, {other:.2f} s{more}", f"{ours / other:.2f}"

    city, million = ("solve", *files("city 5 1").market), files(HEADLINE[0])
    with tempfile.TemporaryDirectory() as empty:
        set_up = run("kstable.cli.precompile", NUMBA_CACHE_DIR=empty)
        yield "Filling an empty cache, as the set-up does", "", set_up.time, ""
        for title, command in (("`solve`", city), ("`assign`", ("assign", *city[1:])), ("`audit`", million.audit)):
            first, second = (run("kstable", *command, NUMBA_CACHE_DIR=empty).seconds for _ in range(2))
            yield row(f"The first {title} after that", "The second", first, second)
    audit, reading = in_turn(["kstable", *million.audit], ["benchmarks.polars_reading", million.folder], rounds=5)
    yield row("The `audit` of a million rows", "Polars, only reading", audit.seconds, reading.seconds)

    grid = (_rank_grid(), "--layout", "ranks", "--capacities", 10, "--time-limit", 5)
    compared, solved = (run("kstable", command, *grid).seconds for command in ("compare", "solve"))
    yield row("`compare --time-limit 5`, 5,000 × 500 ranks", "`solve`", compared, solved)
    yield "Writing `compare`'s workbook, 50,000 agents", "", _writing(), ""


def _rank_grid() -> str:
    path, lists = WORK / "grid.csv", files("house 5000 500 10 500 1").folder / "preferences.csv"
    order = np.array([[int(name[1:]) for name in line.split(",")[1:]] for line in lists.read_text().splitlines()[1:]])
    rows = (",".join([f"a{agent}", *map(str, ranks)]) for agent, ranks in enumerate(np.argsort(order) + 1))
    path.write_text("\n".join([",".join(["agent", *(f"o{place}" for place in range(500))]), *rows]))
    return str(path)


_WRITING = """
import sys, time, tracemalloc, kstable
from kstable.formats.write import comparison_bytes
market = kstable.read(sys.argv[1] + "/preferences.csv", capacities=sys.argv[1] + "/capacities.csv")
named = [(row.name, row.matching) for row in kstable.compare(market, time_limit=15)]
began = time.perf_counter(); comparison_bytes(named, "all.xlsx"); seconds = time.perf_counter() - began
tracemalloc.start(); comparison_bytes(named, "all.xlsx")
print(f"{seconds:.2f} s and {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB, for {len(named)} matchings")
"""


def _writing() -> str:
    command = [sys.executable, "-c", _WRITING, files("house 50000 500 100 10 1").folder]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
