"""A stored history, checked and made fit for this release."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import msgspec

from kstable.formats.documents.json_files import parse_json, require_format
from kstable.market.errors import InputError
from kstable.version import __version__
from kstable.web.first_projects import FirstProject, first_history
from kstable.web.history import History
from kstable.web.project import Project
from kstable.web.storage import FORMAT, INDEX, PARTS, Index, unpacked
from kstable.web.understanding import Understanding, understand

_FIRST_WITH_HISTORY = 3
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    OverflowError,
    LookupError,
    TypeError,
    ValueError,
)


@contextmanager
def naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except msgspec.ValidationError as error:
        raise InputError(f"{name} is damaged: {error}. Nothing was changed. Open an earlier copy.") from None
    except _DAMAGE:
        raise InputError(f"{name} is damaged, or is not a saved project. Nothing was changed.") from None


def opened(name: str, read: Callable[[str], bytes]) -> History:
    """`read` gives a member of the folder or the zip file. Only names of our own are asked for."""
    stored = parse_json(name, read(INDEX))
    require_format(stored, FORMAT, name)
    if stored.get("version", 1) < _FIRST_WITH_HISTORY:
        return first_history(msgspec.convert(stored, FirstProject), read, as_understood)
    index = msgspec.convert(stored, Index)
    history = unpacked(index, lambda part: read(f"{PARTS}/{part}"))
    if index.release == __version__:
        return history
    projects, reading = [], None
    for project in history.projects:
        project, reading = as_understood(project, reading)
        projects.append(project)
    return history._replace(projects=tuple(projects))


def as_understood(project: Project, earlier: Understanding | None = None) -> tuple[Project, Understanding]:
    """If this release would read the files otherwise, all that was understood then is stated."""
    reading, then = understand(project.inputs, earlier), project.understood
    if then is None or (reading.whole_reading or {}) | {"version": None} == then | {"version": None}:
        return project, reading
    project = replace(project, inputs=replace(project.inputs, stated=then))
    return project, understand(project.inputs)
