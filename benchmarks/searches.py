"""The whole `solve` command."""

import json

import kstable
from benchmarks.markets import files
from benchmarks.measure import REAL_DATA, WORK, Table, run

MARKETS = {
    "house 200 200 1 5 1": 30,
    "house 1000 1000 1 5 1": 30,
    "marriage 200 5 1": 60,
    "house 1000 1000 1 10 1": 60,
    "house 1000 50 20 10 1": 60,
    "house 100000 1000 100 10 1": 60,
    "marriage 20000 10 1": 60,
    "roommates 20000 10 1": 60,
    "city 5 1": 60,
    "city 10 2": 60,
    "city 20 3": 60,
    "city 50 4": 60,
}


def solving() -> Table:
    yield "Market", "Limit", "First come", "Guarantee", "Best", "Bound", "Time"
    for name in ("house 100000 1000 100 10 1", "marriage 20000 10 1", "roommates 20000 10 1"):
        run("kstable", "solve", *files(name).market, "--time-limit", 20)  # Compiles whatever is needed.
    if REAL_DATA.is_dir():
        yield from _real_markets()
    for name, limit in MARKETS.items():
        market = files(name)
        first_come = run("kstable", *market.audit).improvers
        promised = run("kstable", "solve", *market.market, "--method", "guarantee", "--json").improvers
        best = run("kstable", "solve", *market.market, "--time-limit", limit, "--json")
        yield f"`{name}`", f"{limit} s", first_come, promised, best.improvers, best.lower_bound, f"{best.seconds:.1f} s"


def _real_markets() -> Table:
    expected = json.loads((REAL_DATA / "expected.json").read_text())
    for title, folder, key, limit in (
        ("Glasgow, five years", "glasgow", "optimum", 2),
        ("Glasgow, `--max-size`", "glasgow", "optimum_max_size", 2),
        ("Newcomb, five weeks", "newcomb", "optimum", 10),
        ("WPI 2017", "wpi", "optimum", 20),
    ):
        cases = [case for case in expected if case["market"].startswith(folder)]
        flags = ["--time-limit", limit, "--json", *["--max-size"] * (key != "optimum")]
        runs = [run("kstable", "solve", REAL_DATA / case["market"], *flags) for case in cases]
        assert all(best.lower_bound <= case[key] <= best.improvers for best, case in zip(runs, cases, strict=True))
        columns = (
            [case["improvers"] for case in cases],
            [],
            [best.improvers for best in runs],
            [best.lower_bound for best in runs],
        )
        yield title, f"{limit} s", *(", ".join(map(str, column)) for column in columns), f"{max(runs).seconds:.1f} s"


def reductions() -> Table:
    """The slowest answer of `solve -k`, over instances with and without a cover."""
    yield "Reduction", "h = 2", "h = 3", "h = 4", "h = 2, padded to"
    for model, lists, options, shares in (
        ("house", "strict", {}, ("1/20", "9/10")),
        ("house", "strict", {"majority": True}, ()),
        ("house", "strict", {"complete": True}, ("1/20", "3/4")),
        ("house", "single-tie", {}, ("1/20", "9/20")),
        ("house", "dichotomous", {}, ("1/20", "9/20")),
        ("house", "dichotomous", {"few_objects": True, "k": "3/5"}, ("1/10", "13/20")),
        ("marriage", "strict", {}, ("1/20", "9/20")),
        ("roommates", "strict", {}, ("1/20", "13/20")),
        ("marriage", "strict", {"max_size": True}, ()),
        ("marriage", "strict", {"complete": True}, ("1/20", "9/20")),
        ("roommates", "strict", {"complete": True}, ("1/20", "3/5")),
        ("marriage", "single-tie", {}, ("1/20", "3/10")),
        ("marriage", "dichotomous", {}, ("1/20", "9/20")),
        ("roommates", "dichotomous", {}, ("1/20", "9/20")),
    ):
        times = [_slowest(size, model, lists, options) for size in (2, 3, 4)]
        padded = ", ".join(f"{share}: {_slowest(2, model, lists, options | {'k': share})}" for share in shares)
        yield f"{kstable.reduce(kstable.generate_sets(2), model, lists, **options).reduction} ({model})", *times, padded


def _slowest(size: int, model: str, lists: str, options: dict[str, object]) -> str:
    runs = []
    for has_cover in (True, False):
        made = kstable.reduce(kstable.generate_sets(size, has_cover), model, lists, **options)
        kstable.write(made.market, WORK / "reduced.json")
        runs.append(
            run("kstable", "solve", WORK / "reduced.json", "-k", made.k, "--json", *["--max-size"] * made.max_size)
        )
        assert runs[-1].answer != ("no" if has_cover else "yes")
    return "undecided" if any(best.answer == "unknown" for best in runs) else f"{max(runs).seconds:.1f} s"
