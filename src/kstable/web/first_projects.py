"""Projects of versions 1 and 2, which held one allocation with its edits in place of a history."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any

import msgspec

from kstable.checker.verify import verify
from kstable.criteria.audit import Audit, audit_fields
from kstable.formats.documents.json_files import parse_json
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.web.fingerprint import Fingerprint
from kstable.web.history import History
from kstable.web.inputs import Upload
from kstable.web.options import option_of
from kstable.web.pairs import Pairs, matching_in
from kstable.web.project import BEST, BY_HAND, SEARCHED, Allocation, Findings, Project
from kstable.web.shown import Shown
from kstable.web.storage import StoredRow, checked_inputs
from kstable.web.understanding import Understanding

_Pair = tuple[str, str, str | Annotated[int, msgspec.Meta(ge=0)] | None]  # Version 1 numbers the sittings.


class _Edit(msgspec.Struct):
    """`origin` is that of the allocation before it."""

    words: str
    removed: list[_Pair]
    added: list[_Pair]
    origin: str


class _Basis(msgspec.Struct):
    lists: dict[str, int]
    seats: dict[str, int]


class _Allocation(msgspec.Struct):
    origin: str
    pairs: list[_Pair]
    edits: list[_Edit]
    basis: _Basis


class FirstProject(msgspec.Struct):
    format: str
    files: dict[str, str]
    stated: dict[str, Any]
    reading: dict[str, Any] | None
    rules: tuple[StoredRow, ...]
    corrections: list[list[Any]]
    choices: dict[str, Any]
    former_names: frozenset[str]
    allocation: _Allocation | None
    version: int = 1


def first_history(
    stored: FirstProject,
    read: Callable[[str], bytes],
    as_understood: Callable[[Project], tuple[Project, Understanding]],
) -> History:
    """Each edit becomes a project, so that it can still be undone."""
    uploads = {file: Upload.of(name, read(f"files/{file}")) for file, name in stored.files.items()}
    project, reading = as_understood(
        Project(
            checked_inputs(uploads, stored, {name: name for name in stored.former_names}), understood=stored.reading
        )
    )
    data = None if reading.as_read is None else reading.as_read.data
    if stored.version == 1 and data is not None:
        corrections = tuple(one.with_named_sittings(data) for one in project.inputs.corrections)
        project = project.given("", corrections=corrections)
    shown = Shown(project, reading).followed_by(project)
    if (last := stored.allocation) is None:
        return History((shown.project,))

    made_for, pairs = Fingerprint(last.basis.lists, last.basis.seats, {}), _named(last.pairs, data)
    steps, origin = [], last.origin
    for edit in reversed(last.edits):
        steps.append((edit.words, Allocation(_without_claim(origin), pairs, made_for)))
        pairs, origin = pairs - _named(edit.added, data) | _named(edit.removed, data), edit.origin
    steps.append(("", Allocation(_without_claim(origin), pairs, made_for)))
    findings = None
    with suppress(KeyError, InputError):  # There may be no proof, and no market to check it in.
        findings = _findings(shown, read("proof.json"), [own.pairs for _, own in steps])
    projects = (shown.project.after(words, allocation=own, findings=findings) for words, own in reversed(steps))
    return History(tuple(projects), len(last.edits))


def _without_claim(origin: str) -> str:
    return SEARCHED + BY_HAND * origin.endswith(BY_HAND) if origin.startswith(("The fewest", "The best")) else origin


def _named(rows: list[_Pair], data: MarketData | None) -> Pairs:
    def name_of(place: str, sitting: str | int | None) -> str | None:
        if not isinstance(sitting, int):
            return sitting
        number = -1 if data is None else data.objects.find(place)
        names = data.times.names_of(number) if data and data.times and number >= 0 else []
        return names[sitting] if sitting < len(names) else f"sitting {sitting + 1} of the saved sheet"

    return frozenset((agent, place, name_of(place, sitting)) for agent, place, sitting in rows)


def _findings(shown: Shown, proof: bytes, allocations: list[Pairs]) -> Findings | None:
    """What the proof shows when it is checked anew, of the allocation that it was made for."""
    data, claims = shown.market.data, parse_json("The saved proof", proof)
    if not isinstance(claims, dict) or (verdict := verify(data, claims).verdict).holds is False:
        return None
    among = "no allocation that keeps the rules and wishes of that search"
    if verdict.certified_bound == claims["improvers"] and "unsettled" not in claims:
        standing = f"The saved proof was checked again: {among} does better."
    else:
        bound = f" It shows that {among} gets below {verdict.certified_bound:,}." if verdict.certified_bound else ""
        standing = f"The saved proof was checked again.{bound}"
    for pairs in allocations:
        if {pair[:2] for pair in pairs} == set(map(tuple, claims["matching"])):
            audit = Audit(**audit_fields(matching_in(data, pairs), None))
            option = replace(option_of(BEST, "The saved search's", audit, [standing]), pairs=pairs)
            return Findings(shown.digest, (option,), proof=proof)
    return None
