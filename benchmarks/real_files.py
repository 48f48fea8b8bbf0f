"""How real preference files are read: `python -m benchmarks.real_files FOLDER`.

Such files hold personal data, so they are no part of the project. FOLDER has a folder for each case, with its files and
`case.json`:

    args   the preferences' file, and perhaps "--capacities" and the seats' file
    lists  each person's objects, best first; an inner list is a tie
    seats  each object's seats, if there is a file of them
    plain  whether it is only a name and numbered choices
"""

import json
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import kstable

MOST_STEPS, MOST_TRIES = 3, 40
RIGHT, ASSUMED, CORRECTED, ASKED = (
    "right at once",
    "right at once, with an assumption",
    "wrongly assumed, and an offered answer is right",
    "a question, and an offered answer is right",
)
UNREACHED, REFUSED, WRONG = "no offered answer is right", "refused", "wrong, with no assumption"


def _key(name: object) -> str:
    return "".join(unicodedata.normalize("NFKC", str(name)).casefold().split()).removesuffix(".0")


def _ties(lists: Any) -> list[list[list[str]]]:
    """Neither the order of the people nor that within a tie means anything."""
    return sorted([sorted(map(_key, tie if isinstance(tie, list) else [tie])) for tie in own] for own in lists)


def is_right(market: kstable.Market | None, case: dict[str, Any]) -> bool:
    if market is None:
        return False
    found = market.to_dict()
    seats = {_key(name): count for name, count in found["capacities"].items()}
    has_seats = all(seats.get(_key(name)) == count for name, count in (case.get("seats") or {}).items())
    return has_seats and _ties(found["preferences"].values()) == _ties(case["lists"])


def inspected(folder: Path, case: dict[str, Any], answers: list[Any]) -> Any:
    source, *flags = case["args"]
    try:
        return kstable.inspect(folder / source, capacities=folder / flags[1] if flags else None, reading=answers)
    except kstable.InputError:
        return None


def doubts(found: Any) -> list[Any]:
    return [*found.questions, *getattr(found, "assumptions", ())] if found else []


def paths(folder: Path, case: dict[str, Any]) -> Iterator[Any]:
    """What comes of the answers that are offered, and of those that are offered after them."""
    waiting: list[list[Any]] = [[]]
    for tries, answers in enumerate(waiting):
        if tries > MOST_TRIES:
            return
        yield (found := inspected(folder, case, answers))
        if len(answers) < MOST_STEPS:
            waiting += [[*answers, answer.reading] for doubt in doubts(found) for answer in doubt.answers[:6]]


def outcome(folder: Path, case: dict[str, Any]) -> str:
    first = inspected(folder, case, [])
    if first is None or not (first.certain or any(doubt.answers for doubt in doubts(first))):
        return REFUSED
    if first.certain and is_right(first.market, case):
        return ASSUMED if doubts(first) else RIGHT
    if not doubts(first):
        return WRONG
    if any(found and found.certain and is_right(found.market, case) for found in paths(folder, case)):
        return CORRECTED if first.certain else ASKED
    return UNREACHED


if __name__ == "__main__":
    every, plain = Counter[str](), Counter[str]()
    for path in sorted(Path(sys.argv[1]).glob("*/case.json")):
        labelled = json.loads(path.read_text(encoding="utf-8"))
        what = outcome(path.parent, labelled)
        every[what] += 1
        plain[what] += bool(labelled.get("plain"))
        print(f"{path.parent.name}: {what}", file=sys.stderr)
    print("| Outcome | Files | Plain ones |\n|---|---|---|")
    for what in (RIGHT, ASSUMED, CORRECTED, ASKED, UNREACHED, REFUSED, WRONG):
        print(f"| {what.capitalize()} | {every[what]} | {plain[what]} |")
