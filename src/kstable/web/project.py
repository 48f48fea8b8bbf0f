"""All that the user has done, as one value; and the zip file that holds it. A file is never trusted."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple

import msgspec

from kstable.formats.documents.json_files import parse_json, require_format
from kstable.formats.documents.readings import read_instructions
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.version import stamp
from kstable.web.allocation import Allocation, Pair, Step, in_order
from kstable.web.basis import Basis
from kstable.web.corrections import Correction
from kstable.web.inputs import FILES, Inputs, Upload, checked_choices

FORMAT = "kstable-project"
_INDEX, _PROOF = "project.json", "proof.json"
_MOST_BYTES = 400_000_000  # Of all its files, unpacked.
_MOST_INDEX_BYTES = 100_000_000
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
    AttributeError,
)


@dataclass(frozen=True)
class Project:
    inputs: Inputs = field(default_factory=Inputs)
    allocation: Allocation | None = None

    @property
    def holds_work(self) -> bool:
        return bool(self.allocation or self.inputs.rules or self.inputs.corrections)


class OpenedProject(NamedTuple):
    """`understood` is the whole reading, as the release that saved it detected it."""

    project: Project
    understood: dict[str, Any] | None
    version: int


_SavedPair = tuple[str, str, str | Annotated[int, msgspec.Meta(ge=0)] | None]  # Version 1 numbers the sittings.


class _SavedStep(msgspec.Struct):
    words: str
    removed: list[_SavedPair]
    added: list[_SavedPair]
    origin: str


class _SavedBasis(msgspec.Struct):
    lists: dict[str, int]
    seats: dict[str, int]


class _SavedAllocation(msgspec.Struct):
    origin: str
    pairs: list[_SavedPair]
    edits: list[_SavedStep]
    basis: _SavedBasis


class _SavedProject(msgspec.Struct):
    """What project.json must hold."""

    format: str
    files: dict[str, str]
    stated: dict[str, Any]
    reading: dict[str, Any] | None
    rules: tuple[Annotated[tuple[str, ...], msgspec.Meta(min_length=1)], ...]
    corrections: list[list[Any]]
    choices: dict[str, Any]
    former_names: frozenset[str]
    allocation: _SavedAllocation | None
    version: int = 1


def project_bytes(project: Project, understood: Mapping[str, Any] | None) -> bytes:
    inputs, allocation, stream = project.inputs, project.allocation, io.BytesIO()
    index = {
        **stamp(FORMAT),
        "files": {file: upload.name for file, upload in inputs.uploads.items()},
        "stated": inputs.stated,
        "reading": understood,
        "rules": inputs.rules,
        "corrections": inputs.corrections,
        "choices": inputs.choices,
        "former_names": sorted(inputs.former_names),
        "allocation": allocation and _written(allocation),
    }
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_INDEX, json.dumps(index))
        for file, upload in inputs.uploads.items():
            archive.writestr(f"files/{file}", upload.path.read_bytes())
        if allocation and allocation.proof:
            archive.writestr(_PROOF, allocation.proof)
        if _is_too_large(archive):
            raise InputError("This project is too large to be opened again. Keep the files and the allocation instead.")
    return stream.getvalue()


def _written(allocation: Allocation) -> dict[str, Any]:
    steps = [
        {"words": step.words, "removed": in_order(step.removed), "added": in_order(step.added), "origin": step.origin}
        for step in allocation.steps
    ]
    return {
        "origin": allocation.origin,
        "pairs": in_order(allocation.pairs),
        "edits": steps,
        "basis": allocation.basis._asdict(),
    }


def _is_too_large(archive: zipfile.ZipFile) -> bool:
    return (
        sum(member.file_size for member in archive.infolist()) > _MOST_BYTES
        or archive.getinfo(_INDEX).file_size > _MOST_INDEX_BYTES
    )


def opened_project(name: str, content: bytes, store: Callable[[str, bytes], Upload]) -> OpenedProject:
    """Members are read by our own names, and nothing is unpacked by a name in the file."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if _INDEX not in archive.namelist():
                raise InputError(f"{name} is not a saved project. Spreadsheets go on the other cards.")
            if _is_too_large(archive):
                raise InputError(f"{name} unpacks to more than the page's limit of {_MOST_BYTES // 10**6} MB.")
            index = parse_json(name, _member(archive, _INDEX))
            require_format(index, FORMAT, name)
            return _opened(msgspec.convert(index, _SavedProject), archive, store)
    except InputError:
        raise
    except msgspec.ValidationError as error:
        raise InputError(f"{name} is damaged: {error}. Nothing was changed. Open an earlier copy.") from None
    except _DAMAGE:
        raise InputError(f"{name} is damaged, or is not a saved project. Nothing was changed.") from None


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # Only these unpack in bounded steps.
        raise ValueError(name)
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _opened(saved: _SavedProject, archive: zipfile.ZipFile, store: Callable[[str, bytes], Upload]) -> OpenedProject:
    if not saved.files.keys() <= set(FILES):
        raise ValueError(FORMAT)
    for reading in (saved.stated, saved.reading or {}):
        read_instructions(reading)
    contents = {file: (name, _member(archive, f"files/{file}")) for file, name in saved.files.items()}
    proof = _member(archive, _PROOF) if _PROOF in archive.namelist() else b""
    allocation = None if saved.allocation is None else _allocation(saved.allocation, proof)
    inputs = Inputs(
        stated=saved.stated,
        rules=saved.rules,
        choices=checked_choices(saved.choices),
        corrections=tuple(Correction.of(*row) for row in saved.corrections),
        former_names=saved.former_names,
    )
    inputs.uploads.update({file: store(*named) for file, named in contents.items()})
    return OpenedProject(Project(inputs, allocation), saved.reading, saved.version)


def with_named_sittings(project: Project, data: MarketData) -> Project:
    """Version 1 knew a sitting by its position among its object's, in the market that was saved with it."""
    if (times := data.times) is None:
        return project

    def named(pairs: frozenset[Pair]) -> frozenset[Pair]:
        def name_of(place: int, position: str | None) -> str | None:
            names = times.names_of(place) if place >= 0 else []
            return dict(zip(map(_by_position, range(len(names))), names, strict=True)).get(position or "", position)

        return frozenset((agent, place, name_of(data.objects.find(place), own)) for agent, place, own in pairs)

    corrections = tuple(one.with_named_sittings(data) for one in project.inputs.corrections)
    if (allocation := project.allocation) is not None:
        steps = tuple(step._replace(removed=named(step.removed), added=named(step.added)) for step in allocation.steps)
        allocation = replace(allocation, pairs=named(allocation.pairs), steps=steps)
    return Project(replace(project.inputs, corrections=corrections), allocation)


def _by_position(position: int) -> str:
    return f"sitting {position + 1} of the saved sheet"


def _allocation(saved: _SavedAllocation, proof: bytes) -> Allocation:
    steps = tuple(Step(step.words, _pairs(step.removed), _pairs(step.added), step.origin) for step in saved.edits)
    return Allocation(saved.origin, _pairs(saved.pairs), Basis(saved.basis.lists, saved.basis.seats), steps, proof)


def _pairs(rows: list[_SavedPair]) -> frozenset[Pair]:
    return frozenset((agent, place, _by_position(own) if isinstance(own, int) else own) for agent, place, own in rows)
