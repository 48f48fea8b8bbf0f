"""A history as named parts, which a folder or a zip file holds. A stored project is never trusted.

`project.json` lists the projects. Whatever is large stands in a part of its own, named by its digest, so that a move
writes only its own pairs.
"""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import msgspec

from kstable.formats.description.reading import FILES
from kstable.formats.documents.readings import read_instructions
from kstable.version import __version__, stamp
from kstable.web.corrections import Correction
from kstable.web.fingerprint import Fingerprint
from kstable.web.history import History
from kstable.web.inputs import Inputs, Upload, checked_choices
from kstable.web.pairs import Pairs
from kstable.web.project import Allocation, Findings, Project

FORMAT, INDEX, PARTS = "kstable-project", "project.json", "parts"
_Part = Annotated[str, msgspec.Meta(pattern="^[0-9a-f]{64}$")]
StoredRow = Annotated[tuple[str, ...], msgspec.Meta(min_length=2)]


class _StoredProject(msgspec.Struct):
    action: str
    files: dict[str, tuple[str, _Part]]
    stated: dict[str, Any]
    saved_reading: str
    reading: dict[str, Any] | None
    rules: tuple[StoredRow, ...]
    corrections: list[list[Any]]
    choices: dict[str, Any]
    former_names: _Part
    fingerprint: _Part | None
    allocation: tuple[str, _Part, _Part] | None
    reference: _Part | None
    is_published: bool
    findings: _Part | None
    is_proposed: bool
    curve: _Part | None
    pins_for_move: tuple[StoredRow, ...]


class Index(msgspec.Struct):
    format: str
    version: int
    release: str
    position: int
    projects: list[_StoredProject]


class Packer:
    """It remembers the parts of the last history, so that saving the next encodes only what is new."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, str, bytes]] = {}

    def packed(self, history: History) -> tuple[bytes, dict[str, bytes]]:
        """The index, and the parts by name."""
        known, used = self._known, dict[int, tuple[Any, str, bytes]]()

        def part(value: Any) -> Any:
            if value is None:
                return None
            if (entry := used.get(id(value)) or known.get(id(value))) is None:
                content = value if isinstance(value, bytes) else msgspec.json.encode(value, order="deterministic")
                entry = value, hashlib.sha256(content).hexdigest(), content
            used[id(value)] = entry  # It holds the value, so no other can take its id.
            return entry[1]

        projects = [_stored(project, part) for project in history.projects]
        index = Index(**stamp(FORMAT), release=__version__, position=history.position, projects=projects)
        self._known = used
        return msgspec.json.encode(index), {name: content for _, name, content in used.values()}


def _stored(project: Project, part: Callable[[Any], Any]) -> _StoredProject:
    inputs, own = project.inputs, project.allocation
    return _StoredProject(
        action=project.action,
        files={file: (upload.name, part(upload.content)) for file, upload in inputs.uploads.items()},
        stated=inputs.stated,
        saved_reading=inputs.saved_reading,
        reading=project.understood,
        rules=inputs.rules,
        corrections=list(map(list, inputs.corrections)),
        choices=inputs.choices,
        former_names=part(inputs.former_names),
        fingerprint=part(project.fingerprint),
        allocation=own and (own.origin, part(own.pairs), part(own.made_for)),
        reference=part(project.reference),
        is_published=project.is_published,
        findings=part(project.findings),
        is_proposed=project.is_proposed,
        curve=part(project.curve),
        pins_for_move=project.pins_for_move,
    )


def unpacked(index: Index, read: Callable[[str], bytes]) -> History:
    """`read` gives a part by its name."""
    decoded: dict[tuple[str, Any], Any] = {}

    def part(name: str | None, kind: Any) -> Any:
        if name is not None and (name, kind) not in decoded:
            if hashlib.sha256(content := read(name)).hexdigest() != name:
                raise ValueError(name)
            decoded[name, kind] = content if kind is bytes else msgspec.json.decode(content, type=kind)
        return None if name is None else decoded[name, kind]

    def project(stored: _StoredProject) -> Project:
        uploads = {file: Upload.of(name, part(content, bytes)) for file, (name, content) in stored.files.items()}
        inputs = checked_inputs(uploads, stored, part(stored.former_names, dict[str, str]))
        own = stored.allocation
        return Project(
            inputs=replace(inputs, saved_reading=stored.saved_reading),
            fingerprint=part(stored.fingerprint, Fingerprint),
            understood=stored.reading,
            allocation=own and Allocation(own[0], part(own[1], Pairs), part(own[2], Fingerprint)),
            reference=part(stored.reference, Pairs),
            is_published=stored.is_published,
            findings=part(stored.findings, Findings),
            is_proposed=stored.is_proposed,
            curve=part(stored.curve, Findings),
            action=stored.action,
            pins_for_move=stored.pins_for_move,
        )

    if index.position not in range(len(index.projects)):
        raise ValueError(INDEX)
    return History(tuple(map(project, index.projects)), index.position)


def checked_inputs(uploads: dict[str, Upload], stored: Any, former_names: dict[str, str]) -> Inputs:
    """From a stored project of any version."""
    if not uploads.keys() <= set(FILES):
        raise ValueError(INDEX)
    for reading in (stored.stated, stored.reading or {}):
        read_instructions(reading)
    return Inputs(
        uploads=uploads,
        stated=stored.stated,
        rules=stored.rules,
        corrections=tuple(Correction.of(*row) for row in stored.corrections),
        choices=checked_choices(stored.choices),
        former_names=former_names,
    )
