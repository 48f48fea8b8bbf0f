"""The whole `audit` command."""

import psutil

from benchmarks.markets import files
from benchmarks.measure import WORK, Table, in_turn, run, warm

HEADLINE = (
    "house 1000000 10000 100 10 1",
    "house 1000000 1000000 1 10 1",
    "marriage 200000 10 1",
    "roommates 20000 10 1",
)
ADMISSIONS = "admissions 1000000 10000 100 10 1"
BYTES_FOR_A_MILLION = 1_300_000_000


def against_peer() -> Table:
    yield "Market", "Improvers", "kstable", "Peer", "Times as fast", "kstable's memory", "Peer's"
    for name in HEADLINE:
        market = files(name)
        ours, peer = in_turn(["kstable", *market.audit], ["benchmarks.peer", *market])
        assert ours.improvers == int(peer.output)
        yield (
            f"`{name}`",
            ours.improvers,
            ours.time,
            peer.time,
            f"{peer.seconds / ours.seconds:.1f}",
            f"{ours.megabytes:,} MB",
            f"{peer.megabytes:,} MB",
        )


def against_first_row() -> Table:
    yield "Market", "Time", "Against the first", "Memory"
    first, as_json = files(HEADLINE[0]), WORK / "first.json"
    run("kstable", "convert", *first.market, "-o", as_json)
    base, from_json, admissions = in_turn(
        ["kstable", *first.audit],
        ["kstable", "audit", as_json, *first.audit[-2:]],
        ["kstable", *files(ADMISSIONS).audit],
        rounds=5,
    )
    assert base.improvers == from_json.improvers
    for title, ours in (
        (f"`{HEADLINE[0]}`", base),
        ("The same, from JSON", from_json),
        (f"`{ADMISSIONS}`", admissions),
    ):
        yield title, ours.time, f"{ours.seconds / base.seconds:.1f}", f"{ours.megabytes:,} MB"


def ten_million() -> Table:
    """In steps, each taken only if the memory is free. Writing a market takes more of it than the audit."""
    yield "Market", "Time", "Against the first", "Memory"
    runs = []
    for millions in (1, 3, 10):
        name = f"house {millions * 10**6} {millions * 10**4} 100 10 1"
        if psutil.virtual_memory().available < millions * BYTES_FOR_A_MILLION:
            yield f"`{name}`", "too little memory is free", "", ""
            return
        runs.append(ours := warm(*files(name).audit))
        yield f"`{name}`", ours.time, f"{ours.seconds / runs[0].seconds:.1f}", f"{ours.megabytes:,} MB"


def growth() -> Table:
    yield "Market, with N agents", "N = 100,000", "N = 1,000,000", "Ratio", "Memory"
    for pattern in ("house {0} {0} 1 10 1", "admissions {0} {1} 100 10 1", "marriage {0} 10 1", "roommates {0} 10 1"):
        small, large = (
            warm(*files(pattern.format(size, size // 100)).audit, repeats=1) for size in (100_000, 1_000_000)
        )
        yield (
            f"`{pattern.format('N', 'N/100')}`",
            small.time,
            large.time,
            f"{large.seconds / small.seconds:.1f}",
            f"{large.megabytes:,} MB",
        )


def shapes() -> Table:
    yield "Shape", "Improvers", "Time", "Memory"
    dense = (
        f"{kind} {model} 3000" for kind in ("complete", "identical") for model in ("house", "marriage", "roommates")
    )
    for name in ("same-ten 1000000", "path house 1000000", "path roommates 1000000", "nested-triangles 12", *dense):
        ours = warm(*files(name).audit, repeats=1)
        yield f"`{name}`", ours.improvers, ours.time, f"{ours.megabytes:,} MB"


def proofs() -> Table:
    yield "Market", "`audit --proof`", "`check`", "Ratio", "Report"
    for name in (*HEADLINE[:2], "marriage 1000000 10 1", "roommates 1000000 10 1"):
        market, proof, page = files(name), WORK / "proof.json", WORK / "report.html"
        audit = warm(*market.audit, "--proof", proof, repeats=1)
        check = run("kstable", "check", *market.market, proof, "--json")
        assert check.holds
        run("kstable", *market.audit, "--report", page)
        yield (
            f"`{name}`",
            audit.time,
            check.time,
            f"{check.seconds / audit.seconds:.2f}",
            f"{page.stat().st_size / 1e6:.1f} MB",
        )
