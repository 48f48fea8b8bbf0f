"""Reading untidy files, mechanisms and generators."""

from functools import partial
from typing import Any

import kstable
from benchmarks.audits import HEADLINE
from benchmarks.markets import files
from benchmarks.measure import REAL_DATA, WORK, Table, in_turn, run, timed, warm
from kstable.research.cultures import CULTURES


def reading() -> Table:
    yield "A million rows of ten choices", "`audit`", "Ratio"
    market, untidy = files(HEADLINE[0]), WORK / "untidy.csv"
    text = (market.folder / "preferences.csv").read_text().replace(",", ";").replace("\n", "\r\n")
    untidy.write_bytes(f"Project choices, spring{';' * 10}\r\n{text}".encode("utf-8-sig"))
    clean, saved = in_turn(["kstable", *market.audit], ["kstable", "audit", untidy, *market.audit[2:]])
    assert clean.output == saved.output
    yield "Clean", clean.time, "1.00"
    yield "Semicolons, a byte-order mark, a title, CRLF", saved.time, f"{saved.seconds / clean.seconds:.2f}"


def small_admissions() -> Table:
    from matching.games import HospitalResident

    yield "Deferred acceptance, from dictionaries", "kstable", "`matching`", "Ratio"
    for students, length in ((300, 3), (300, 10)):
        spec = kstable.generate(
            "admissions", students, seats=15, length=length, culture="plackett-luce", seed=2
        ).to_dict()
        given = spec["preferences"], spec["other_side"], spec["capacities"]
        seconds, found = timed(
            lambda given=given: dict(kstable.allocate(kstable.Market.admissions(*given), "deferred-acceptance")),
            repeats=9,
        )
        peer, expected = timed(lambda given=given: HospitalResident.create_from_dictionaries(*given).solve(), repeats=9)
        assert found == {one.name: place.name for place, own in expected.items() for one in own}
        yield (
            f"{students} students, lists of {length}",
            f"{seconds * 1000:.1f} ms",
            f"{peer * 1000:.1f} ms",
            f"{seconds / peer:.1f}",
        )


def mechanisms() -> Table:
    from algmatch import HospitalResidentsProblem

    yield "Task", "kstable", "algmatch", "Times as fast"
    for length in (10, 100):
        spec = kstable.generate("admissions", 5000, seats=50, length=length, culture="plackett-luce").to_dict()

        def numbers(names: list[str]) -> list[int]:
            return [int(name[1:]) for name in names]

        problem = {
            "residents": {int(name[1:]): numbers(choices) for name, choices in spec["preferences"].items()},
            "hospitals": {
                int(name[1:]): {"capacity": 50, "preferences": numbers(choices)}
                for name, choices in spec["other_side"].items()
            },
        }

        def ours(spec: dict[str, Any] = spec) -> dict[str, str]:
            return dict(
                kstable.allocate(
                    kstable.Market.admissions(spec["preferences"], spec["other_side"], 50), "deferred-acceptance"
                )
            )

        def theirs(problem: dict[str, Any] = problem) -> Any:
            return HospitalResidentsProblem(dictionary=problem).get_stable_matching()["resident_sided"]

        (seconds, found), (peer, expected) = timed(ours, repeats=7), timed(theirs, repeats=1)
        assert {name[1:]: place[1:] for name, place in found.items()} == {
            name[1:]: place[1:] for name, place in expected.items() if place
        }
        yield (
            f"Deferred acceptance, 5,000 × 100, lists of {length}",
            f"{seconds:.3f} s",
            f"{peer:.2f} s",
            f"{peer / seconds:.0f}",
        )
    if REAL_DATA.is_dir():
        wpi = REAL_DATA / "wpi"
        yield (
            "`compare --time-limit 10`, WPI 2017",
            warm("compare", wpi / "2017.json", wpi / "2017-first-come.csv", "--time-limit", 10, repeats=1).time,
            "",
            "",
        )


def generating() -> Table:
    yield "A million agents, ten choices", *CULTURES
    for model, size, seats in (
        ("house", 10**6, 1),
        ("admissions", 10**6, 100),
        ("marriage", 10**6 // 2, 1),
        ("roommates", 10**6, 1),
    ):
        calls = [partial(kstable.generate, model, length=10, seats=seats, culture=culture) for culture in CULTURES]
        for call in calls:
            call(agents=30_000)
        yield f"`{model}`, in memory", *(f"{timed(partial(call, agents=size), repeats=1)[0]:.1f} s" for call in calls)
    commands = (
        ("generate", "--agents", 10**6, "--length", 10, "--culture", culture, "-o", WORK / "generated.json")
        for culture in CULTURES
    )
    yield "`house`, the command, to JSON", *(f"{run('kstable', *command).seconds:.1f} s" for command in commands)
