"""The whole `solve` command."""

import json
from pathlib import Path

import numpy as np

import kstable
from benchmarks.markets import files
from benchmarks.measure import REAL_DATA, WORK, Run, Table, run

MARKETS = {
    "house 200 200 1 5 1": 30,
    "house 1000 1000 1 5 1": 30,
    "house 1000 1000 1 10 1": 60,
    "city 5 1": 60,
    "city 10 2": 60,
    "city 20 3": 60,
    "correlated 300 60 5 30 1": 10,
    "marriage 200 5 1": 30,
    "marriage 20000 10 1": 30,
    "roommates 500 10 1": 30,
}


def solving() -> Table:
    yield "Market", "Limit", "First come", "Best", "Bound", "Certified", "Time"
    if REAL_DATA.is_dir():
        yield from _real_markets()
    for name, limit in MARKETS.items():
        first_come, market = run("kstable", *files(name).audit).improvers, files(name).market
        best, certified = _proven(market, limit)
        yield (
            f"`{name}`",
            f"{limit} s",
            first_come,
            best.improvers,
            best.lower_bound,
            certified,
            f"{best.seconds:.1f} s",
        )


def _proven(market: list[object], limit: int) -> tuple[Run, int]:
    """The run, and the bound that the checker finds in its proof."""
    best = run("kstable", "solve", *market, "--time-limit", limit, "--proof", WORK / "proof.json", "--json")
    checked = run("kstable", "check", *market, WORK / "proof.json", "--strict", "--json")
    assert checked.holds
    return best, checked.certified_bound


def _real_markets() -> Table:
    expected = json.loads((REAL_DATA / "expected.json").read_text())
    for title, folder, limit in (
        ("Glasgow, five years", "glasgow", 5),
        ("Newcomb, five weeks", "newcomb", 10),
        ("WPI 2017", "wpi", 20),
    ):
        cases = [case for case in expected if case["market"].startswith(folder)]
        runs, certified = zip(*(_proven([REAL_DATA / case["market"]], limit) for case in cases), strict=True)
        assert all(
            best.lower_bound <= case["optimum"] <= best.improvers for best, case in zip(runs, cases, strict=True)
        )
        columns = (
            [case["improvers"] for case in cases],
            [best.improvers for best in runs],
            [best.lower_bound for best in runs],
            certified,
        )
        yield title, f"{limit} s", *(", ".join(map(str, column)) for column in columns), f"{max(runs).seconds:.1f} s"


def rules() -> Table:
    yield "Market", "Flags", "Limit", "Without", "Best", "Bound", "Time"
    start = _separate_lotteries("city 10 2")
    cases = [
        ("house 400 160 5 7 1", "--minimum 3", 10),
        ("house 1000 50 25 10 1", "--minimum 18 --max-size", 60),
        ("city 10 2", "--no-losers", 60),
        ("city 10 2", "--worst-rank best", 60),
        ("city 10 2", "--place-all", 60),
    ]
    for name, flags, limit in cases:
        more = ["--start", start] if flags == "--no-losers" else []
        best = run("kstable", "solve", *files(name).market, *flags.split(), *more, "--time-limit", limit, "--json")
        figures = best.without_rules, best.improvers, best.lower_bound
        yield f"`{name}`", f"`{flags}`", f"{limit} s", *figures, f"{best.seconds:.1f} s"


def _separate_lotteries(name: str) -> Path:
    """Deferred acceptance, where each school draws its own order of the children."""
    folder, random = files(name).folder, np.random.default_rng(1)
    spec = kstable.read(folder / "preferences.csv", capacities=folder / "capacities.csv").to_dict()
    orders = {school: random.permutation(list(spec["preferences"])).tolist() for school in spec["capacities"]}
    market = kstable.Market.admissions(spec["preferences"], orders, spec["capacities"])
    kstable.write(kstable.allocate(market, "deferred-acceptance"), WORK / "lotteries.csv")
    return WORK / "lotteries.csv"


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
