"""What the HTML pages share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from kstable.criteria.audit import Audit
from kstable.formats.description.details import Columns
from kstable.formats.description.questions import Question
from kstable.market.data import Origin
from kstable.market.errors import counted
from kstable.market.matching import Matching
from kstable.report import lists, pictures
from kstable.version import __version__

_MOST_LOADS = 500


def rendered(template: str, content: dict[str, Any]) -> bytes:
    environment = Environment(
        loader=PackageLoader("kstable.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"n": "{:,}".format, "label": pictures.label}
    return environment.get_template(template).render(content, version=__version__).encode()


def origins_of(rows: Sequence[Audit]) -> list[Origin]:
    return list(dict.fromkeys(origin for row in rows for origin in (*row.matching.data.origins, *row.matching.origins)))


def assumptions_in_words(assumptions: tuple[Question, ...], anonymous: bool) -> list[str]:
    if anonymous and assumptions:
        count = counted(len(assumptions), "assumption")
        return [f"The files were read under {count}, left out here since that quotes them. See kstable inspect."]
    return [assumption.as_assumed for assumption in assumptions]


def load_tables(matching: Matching, objects: str) -> list[tuple[str, list[lists.Load]]]:
    if matching.data.both_ends_vote or len(matching.load) > _MOST_LOADS:
        return []
    tables = ("Groups", lists.group_loads(matching)), (objects.capitalize(), lists.object_loads(matching))
    return [(title, loads) for title, loads in tables if loads]


def lists_bytes(matching: Matching, shown: Columns) -> bytes:
    """A printed page for each object or sitting. With several places or times, then a timetable for each person."""
    pages = lists.pages(matching, shown)
    return rendered("lists.html", {"pages": pages, "timetables": lists.timetables(matching, pages)})


def shown_origins(origins: list[Origin], anonymous: bool) -> list[Origin]:
    return [
        origin._replace(name=f"file {number}{Path(origin.name).suffix}") if anonymous else origin
        for number, origin in enumerate(origins, 1)
    ]
