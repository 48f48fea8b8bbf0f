"""The whole `solve` command."""

import json
import tempfile
from pathlib import Path

import numpy as np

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
    "marriage 2000 10 1": 30,
    "marriage 20000 10 1": 60,
    "roommates 500 10 1": 30,
    "roommates 20000 10 1": 60,
    "correlated 100 100 1 30 1": 10,
    "correlated 300 60 5 30 1": 10,
    "correlated 400 400 1 100 1": 5,
    "city 5 1": 60,
    "city 10 2": 60,
    "city 20 3": 60,
    "city 50 4": 60,
}
CERTIFIED = {
    "city 5 1": 60,
    "city 10 2": 60,
    "marriage 200 5 1": 30,
    "marriage 40 20 1": 30,
    "roommates 500 10 1": 30,
    "roommates 20000 10 1": 60,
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


def first_run() -> Table:
    yield "`solve --time-limit 5`, nothing compiled", "Best", "Bound", "Time"
    for name in ("city 5 1", "city 10 2", "city 20 3", "city 50 4"):
        with tempfile.TemporaryDirectory() as empty:
            best = run("kstable", "solve", *files(name).market, "--time-limit", 5, "--json", NUMBA_CACHE_DIR=empty)
        yield f"`{name}`", best.improvers, best.lower_bound, f"{best.seconds:.1f} s"


def certificates() -> Table:
    yield "Market", "Best", "Bound", "Certified", "`solve --proof`", "`check --strict`", "Proof"
    cases = [(f"`{name}`", files(name).market, limit) for name, limit in CERTIFIED.items()]
    if REAL_DATA.is_dir():
        real = [*sorted(REAL_DATA.glob("glasgow/*.json")), REAL_DATA / "wpi" / "2017.json"]
        cases = [(f"{path.parent.name}, {path.stem}", [path], 30) for path in real] + cases
    proof = WORK / "proof.json"
    for title, market, limit in cases:
        best = run("kstable", "solve", *market, "--time-limit", limit, "--proof", proof, "--json")
        checked = run("kstable", "check", *market, proof, "--strict", "--json")
        assert checked.holds
        size = f"{proof.stat().st_size / 1e6:.2f} MB"
        yield title, best.improvers, best.lower_bound, checked.certified_bound, best.time, checked.time, size


def rules() -> Table:
    yield "Market", "Flags", "Limit", "Without", "Best", "Bound", "Time", "Memory"
    start = _separate_lotteries("city 10 2")
    cases = [
        ("house 400 160 5 7 1", "--minimum 3", 10),
        ("house 1000 50 25 10 1", "--minimum 18 --max-size", 60),
        *[("WPI 2017", "--stable", 60)] * REAL_DATA.is_dir(),
        ("city 10 2", "--no-losers", 60),
        ("city 10 2", "--worst-rank best", 60),
        ("city 10 2", "--place-all", 60),
        ("house 100000 1000 120 10 1", "--minimum 60 --max-size", 60),
    ]
    for name, flags, limit in cases:
        market = [REAL_DATA / "wpi" / "2017.json"] if name == "WPI 2017" else files(name).market
        more = ["--start", start] if flags == "--no-losers" else []
        best = run("kstable", "solve", *market, *flags.split(), *more, "--time-limit", limit, "--json")
        figures = best.without_rules, best.improvers, best.lower_bound
        yield f"`{name}`", f"`{flags}`", f"{limit} s", *figures, f"{best.seconds:.1f} s", f"{best.megabytes:,} MB"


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
