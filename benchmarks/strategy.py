"""The mechanisms for ties, the price of strategy-proofness, and `manipulate`."""

import json
import statistics
from contextlib import suppress
from functools import partial
from typing import Any

import kstable
from benchmarks.measure import REAL_DATA, Table, run, timed
from kstable.research.impossibility import all_profiles, improvers

PEER_SECONDS = 60
LOTTERIES = 100


def ties() -> Table:
    """Sizes double until algmatch's next would take more than a minute. Both go from dictionaries to a dictionary."""
    from algmatch import HospitalResidentsProblemWithTies

    def numbered(choices: list[Any]) -> list[Any]:
        return [numbered(tier) if isinstance(tier, list) else int(tier[1:]) for tier in choices]

    def ours(spec: dict[str, Any], mechanism: str) -> dict[str, str] | None:
        with suppress(kstable.InputError):
            return dict(
                kstable.allocate(kstable.Market.admissions(spec["preferences"], spec["other_side"], 50), mechanism)
            )
        return None

    yield "Mechanism", "Applicants", "One exists", "kstable", "algmatch", "Times as fast"
    for mechanism, kind in (("super-stable", "super"), ("strongly-stable", "strong")):
        size, row = 500, None
        while True:
            spec = kstable.generate(
                "admissions", size, seats=50, length=10, ties=0.002, culture="plackett-luce"
            ).to_dict()
            problem = {
                "residents": {int(name[1:]): numbered(row) for name, row in spec["preferences"].items()},
                "hospitals": {
                    int(name[1:]): {"capacity": 50, "preferences": numbered(row)}
                    for name, row in spec["other_side"].items()
                },
            }
            theirs = partial(HospitalResidentsProblemWithTies, dictionary=problem, stability_type=kind)
            peer, expected = timed(lambda theirs=theirs: theirs().get_stable_matching(), repeats=1)
            if peer > PEER_SECONDS:
                break
            seconds, found = timed(partial(ours, spec, mechanism), repeats=7)
            assert (found is None) == (expected is None)
            row = (
                f"`{mechanism}`",
                size,
                "no" if found is None else "yes",
                f"{seconds:.3f} s",
                f"{peer:.1f} s",
                f"{peer / seconds:.0f}",
            )
            size *= 2
            if 2 * peer > PEER_SECONDS:
                break
        assert row is not None
        yield row


def truthful() -> Table:
    yield "Market", "Mechanism", "Improvers: mean", "Least", "Most", "Optimum"
    cases = json.loads((REAL_DATA / "expected.json").read_text()) if REAL_DATA.is_dir() else []
    for case in (case for case in cases if case["market"].startswith(("glasgow", "wpi"))):
        market = kstable.read(REAL_DATA / case["market"])
        mechanism = "random-serial-dictatorship" if market.model == "house" else "deferred-acceptance"
        counts = [
            kstable.audit(market, kstable.allocate(market, mechanism, seed)).improvers for seed in range(LOTTERIES)
        ]
        yield (
            case["market"],
            f"`{mechanism}`",
            f"{statistics.fmean(counts):.1f}",
            min(counts),
            max(counts),
            kstable.solve(market).improvers,
        )


def worst_cases() -> Table:
    """Over every profile of strict lists: where serial dictatorship is furthest above the optimum."""
    yield "Agents", "Objects", "Serial dictatorship", "Optimum", "The lists"
    for agents, objects in ((2, 3), (3, 2), (3, 3), (4, 3)):
        found = []
        for profile in all_profiles(agents, objects):
            taken: list[int | None] = []
            for order in profile:
                taken.append(next((place for place in order if place not in taken), None))
            counts = improvers(profile)
            found.append(
                (counts[tuple(taken)] - min(counts.values()), -min(counts.values()), -sum(map(len, profile)), profile)
            )
        gap, optimum, _, profile = max(found)
        yield (
            agents,
            objects,
            gap - optimum,
            -optimum,
            "; ".join(" ".join("xyz"[place] for place in order) or "–" for order in profile),
        )


def manipulating() -> Table:
    yield "Market", "Voters tried", "Gainers under `solve`", "Time"
    for path in sorted(REAL_DATA.glob("glasgow/*.json")):
        found = run("kstable", "manipulate", path, "--json")
        yield f"Glasgow, {path.stem}", f"{found.tried} of {found.voters}", found.gainers, f"{found.seconds:.1f} s"
