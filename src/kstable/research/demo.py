"""Made-up markets: a class whose students bid for projects, and a workshop day."""

from pathlib import Path

import numpy as np

from kstable.formats.containers.output import save
from kstable.formats.write import csv_bytes
from kstable.market.errors import InputError
from kstable.market.rows import Rows

STUDENTS, CHOICES = 48, 5
_FIELDS = {
    "AI": (
        "Birdsong recognition",
        "Chess endgames",
        "Fake review detection",
        "Handwriting to text",
        "Crop disease photos",
    ),
    "Systems": ("A tiny database", "Cache simulator", "Low-power sensors", "Packet tracer"),
    "Graphics": ("Cloth simulation", "Map generalisation", "Ray tracer", "Museum in VR"),
    "Security": ("Password habits", "Phishing game", "Secure voting", "Smart lock audit"),
    "Theory": ("Exam timetables", "Graph colouring", "Kidney exchange", "Proof assistant"),
    "Design": ("Accessible maps", "Bus stop displays", "Recipe voice app", "Sleep diary"),
}


_WORKSHOPS = ("Bread", "Circus", "Coding", "Drums", "Film", "First aid", "Maps", "Pottery", "Stars")
_PERIODS = ("Morning", "Midday", "Afternoon")
PUPILS, WORKSHOP_CHOICES, WORKSHOP_SEATS = 45, 6, 8


def workshop_files(seed: int = 5) -> dict[str, bytes]:
    """A workshop day: the choices, and the sittings. Each workshop runs in two of the periods."""
    random = np.random.default_rng(seed)
    taste = random.normal(0, 0.8, len(_WORKSHOPS)) + random.gumbel(size=(PUPILS, len(_WORKSHOPS)))
    lists = np.argsort(-taste, axis=1)[:, :WORKSHOP_CHOICES].tolist()
    choices: Rows = [("Pupil", "Year", "How many?", *(f"Choice {place + 1}" for place in range(WORKSHOP_CHOICES)))]
    for number, own in enumerate(lists, 1):
        choices.append(
            (f"Pupil {number:02}", 7 + number % 2, 2 if number % 9 == 0 else 3, *(_WORKSHOPS[n] for n in own))
        )
    sittings: Rows = [("Workshop", "Period", "Seats")]
    for number, name in enumerate(_WORKSHOPS):
        periods = sorted((number + turn) % len(_PERIODS) for turn in range(2))
        sittings += [(name, _PERIODS[period], WORKSHOP_SEATS) for period in periods]
    return {"wishes.csv": csv_bytes(choices), "sittings.csv": csv_bytes(sittings)}


def demo_files() -> dict[str, bytes]:
    """The preferences, the capacities, the groups and a matching, by file name."""
    return {name: csv_bytes(rows) for name, rows in _sheets().items()}


def write_demo(folder: Path, contents: dict[str, bytes], results: tuple[str, ...]) -> list[Path]:
    """The files are meant to be edited, so one that has been is never replaced. Nor are another's `results`."""
    files = {folder / name: content for name, content in contents.items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        changed = [path for path, content in files.items() if path.exists() and path.read_bytes() != content]
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a folder: {error.strerror}.") from None
    if not changed and not any(path.exists() for path in files):
        changed = [path for path in map(folder.joinpath, results) if path.exists()]
    if changed:
        raise InputError(f"{changed[0]} is not the demo's own, and would be lost. Choose another folder with -o.")
    save({str(path): content for path, content in files.items()})
    return list(files)


def _sheets(seed: int = 23) -> dict[str, Rows]:
    """The four files of a coordinator. Students like a field, and all of them like some projects."""
    random = np.random.default_rng(seed)
    projects = [(name, field) for field, names in enumerate(_FIELDS.values()) for name in names]
    field = np.array([number for _, number in projects])
    seats = random.integers(2, 4, len(projects))
    limits = np.ceil(0.85 * np.bincount(field, seats)).astype(int)
    taste = 1.5 * (random.integers(len(_FIELDS), size=(STUDENTS, 1)) == field) + random.normal(0, 0.9, len(projects))
    lists = np.argsort(-(taste + random.gumbel(size=taste.shape)), axis=1)[:, :CHOICES].tolist()
    students = [f"Student {number:02}" for number in range(1, STUDENTS + 1)]
    supervisors = [f"Supervisor {letter} ({name})" for letter, name in zip("ABCDEF", _FIELDS, strict=True)]

    room, time, given = seats.copy(), limits.copy(), []
    for student, choices in zip(students, lists, strict=True):  # First come, first served.
        place = next((place for place in choices if room[place] and time[field[place]]), None)
        given.append((student, "" if place is None else projects[place][0]))
        if place is not None:
            room[place] -= 1
            time[field[place]] -= 1
    return {
        "choices.csv": [
            ("Student", *(f"Choice {rank}" for rank in range(1, CHOICES + 1))),
            *(
                (student, *(projects[place][0] for place in choices))
                for student, choices in zip(students, lists, strict=True)
            ),
        ],
        "projects.csv": [
            ("Project", "Seats", "Supervisor"),
            *((name, int(count), supervisors[number]) for (name, number), count in zip(projects, seats, strict=True)),
        ],
        "supervisors.csv": [("Supervisor", "Limit"), *zip(supervisors, limits.tolist(), strict=True)],
        "first-come.csv": [("Student", "Project"), *given],
    }
