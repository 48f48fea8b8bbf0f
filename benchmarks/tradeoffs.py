"""Budgets and the trade-off, beside the plain search of `curve_peer.py`."""

import csv
import json

import kstable
from benchmarks.markets import files
from benchmarks.measure import Table, run

TOTALS = {
    "house 200 200 1 5 1": (405, 409),
    "house 1000 50 20 10 1": (1489, 1512, 1521),
    "house 5000 70 75 8 1": (7231, 7302, 7348, 7498),
    "correlated 400 40 10 30 1": (1333, 1349, 1374),
}
SECONDS = 60


def _peer(name: str, seconds: int) -> list[list[int]]:
    return list(json.loads(run("benchmarks.curve_peer", files(name).folder, seconds).output))


def budgets() -> Table:
    yield "Market", "Total rank", "Peer", "Best", "Bound", "Certified", "Time"
    for name, totals in TOTALS.items():
        market, peer = files(name), _peer(name, SECONDS)
        placed, proof = (
            run("kstable", "solve", *market.market, "--method", "maximum-size", "--json").placed,
            "proof.json",
        )
        for total in totals:
            flags = "--mean-rank", f"{total}/{placed}", "--time-limit", SECONDS, "--proof", market.folder / proof
            best = run("kstable", "solve", *market.market, *flags, "--json")
            checked = run("kstable", "check", *market.market, market.folder / proof, "--strict", "--json")
            theirs = min(improvers for improvers, own in peer if own <= total)
            figures = theirs, best.improvers, best.lower_bound, checked.certified_bound
            yield f"`{name}`", total, *figures, f"{best.seconds:.1f} s"


def curves() -> Table:
    yield "Market", "Limit", "Points (improvers, total rank)", "Proven", "Beaten by the peer", "Time"
    for name, limit in (("house 50 25 2 8 1", 3), ("house 5000 70 75 8 1", 90), ("city 5 1", 90)):
        found, peer = (
            run("kstable", "tradeoff", *files(name).market, "--time-limit", limit, "--json"),
            _peer(name, min(limit, SECONDS)),
        )
        ours = [[point["improvers"], point["total_rank"]] for point in found.points]
        beaten = sum(any(their != own and their[0] <= own[0] and their[1] <= own[1] for their in peer) for own in ours)
        shown = ", ".join(f"({improvers}, {total})" for improvers, total in ours)
        proven = sum(point["optimal"] for point in found.points)
        yield f"`{name}`", f"{limit} s", shown, proven, beaten, f"{found.seconds:.1f} s"


def late_change() -> Table:
    """A full school loses three seats, and a child of another school leaves."""
    yield "Market", "Moves", "Best", "Bound", "Time"
    for name in ("house 5000 70 75 8 1", "city 10 2"):
        folder = files(name).folder
        spec = (market := kstable.read(folder / "preferences.csv", capacities=folder / "capacities.csv")).to_dict()
        published = dict(kstable.solve(market, max_size=True, time_limit=5).matching)
        holders = list(published.values())
        full = max(
            (school for school, seats in spec["capacities"].items() if holders.count(school) == seats),
            key=holders.count,
        )
        spec["capacities"][full] -= 3
        del spec["preferences"][next(child for child, school in published.items() if school != full)]
        kstable.write(kstable.Market.house(spec["preferences"], spec["capacities"]), folder / "later.json")
        with (folder / "published.csv").open("w", newline="") as file:
            csv.writer(file).writerows([("agent", "partner"), *published.items()])
        flags = "--start", folder / "published.csv", "--changes", "best", "--json"
        best = run("kstable", "solve", folder / "later.json", *flags)
        yield f"`{name}`", best.changes, best.improvers, best.lower_bound, f"{best.seconds:.1f} s"
