"""Reading, against an earlier commit in the same run. Set KSTABLE_BASELINE for another than the latest release."""

import io
import os
import random
import subprocess
import tarfile
from pathlib import Path

from benchmarks.audits import HEADLINE
from benchmarks.markets import files
from benchmarks.measure import ROOT, WORK, Table, run

BASELINE = os.environ.get("KSTABLE_BASELINE", "3b65951")
PUPILS, PROJECTS, CHOICES = 500, 40, 5


def source_of(commit: str) -> Path:
    folder = WORK / commit
    if not folder.exists():
        archive = subprocess.run(["git", "archive", commit, "src"], cwd=ROOT, capture_output=True, check=True).stdout
        tarfile.open(fileobj=io.BytesIO(archive)).extractall(folder, filter="data")  # noqa: SIM115
    return folder / "src"


def class_files() -> dict[str, Path]:
    """One class as a form's export of choices, as a grid of ranks, and as long rows."""
    draw, projects = random.Random(1), [f"Project {chr(65 + n % 26)}{n}" for n in range(PROJECTS)]
    lists = [draw.sample(projects, CHOICES) for _ in range(PUPILS)]
    tables = {
        "choices": [
            ["Timestamp", "Email", "Name", *(f"Choice {place + 1}" for place in range(CHOICES))],
            *([f"2026/03/01 9:{n % 60:02}:00", f"u{n}@example.org", f"Pupil {n}", *own] for n, own in enumerate(lists)),
        ],
        "a grid": [
            ["Name", *projects],
            *([f"Pupil {n}", *(own.index(p) + 1 if p in own else "" for p in projects)] for n, own in enumerate(lists)),
        ],
        "long rows": [
            ["Student", "Project", "Rank"],
            *([f"Pupil {n}", name, rank] for n, own in enumerate(lists) for rank, name in enumerate(own, 1)),
        ],
    }
    paths = {name: WORK / f"class as {name}.csv" for name in tables}
    for name, rows in tables.items():
        paths[name].write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return paths


def reading() -> Table:
    yield "Command", "Now", f"At {BASELINE}", "Ratio"
    commands = {f"`inspect`, a class of 500 as {name}": (["inspect", path], 21) for name, path in class_files().items()}
    commands["`audit`, a million rows"] = (list(files(HEADLINE[0]).audit), 7)
    sources = [str(ROOT / "src"), str(source_of(BASELINE))]
    for title, (arguments, rounds) in commands.items():
        runs = [
            [run("kstable", *arguments, PYTHONPATH=source).seconds for source in sources] for _ in range(rounds + 1)
        ]
        now, then = (sorted(seconds[1:])[rounds // 2] for seconds in zip(*runs, strict=True))  # The first fills caches.
        yield title, f"{now:.3f} s", f"{then:.3f} s", f"{now / then:.2f}"
