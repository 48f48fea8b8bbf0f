"""What is open, as the JSON that the page draws."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from itertools import islice
from typing import Any

from kstable.formats.description.options import options_of
from kstable.formats.description.reading import STEPS
from kstable.formats.description.wishes import NEED_A_START, Wishes
from kstable.formats.join.inspection import FileReading
from kstable.market.market import Market
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.rule import PairRule, SetRule
from kstable.market.rules.stable import Stable
from kstable.market.rules.table import ROW_RULES, WISHES, binding_wishes
from kstable.market.rules.unplaced import Unplaced
from kstable.report.allocation import nouns
from kstable.search.defaults import is_stable_by_default
from kstable.web.board import board
from kstable.web.corrections import called
from kstable.web.roles import ROLES, column_rules, controls_of
from kstable.web.runs import Run
from kstable.web.shown import Shown
from kstable.web.understanding import leavers_in_rules
from kstable.web.wording import in_page_words
from kstable.web.workspace import Workspace

_COMPLETED_NAMES = 20_000
_Wording = Callable[[str], str]


def wording_of(shown: Shown) -> _Wording:
    return partial(in_page_words, file_names=[upload.name for upload in shown.project.inputs.uploads.values()])


def progress(space: Workspace) -> dict[str, Any]:
    def of(run: Run | None) -> dict[str, Any]:
        own = {"state": "none"} if run is None else run.progress
        return own | {"message": wording_of(space.shown)(own.get("message", ""))}

    return of(space.search) | {"curve": of(space.trace), "revision": space.revision}


def view(space: Workspace) -> dict[str, Any]:
    shown, history, plainly = space.shown, space.history, wording_of(space.shown)
    return {
        **_reading(shown, plainly),
        **_rules(shown, plainly),
        "allocation": shown.editor and board(shown, plainly),
        "run": progress(space),
        "revision": space.revision,
        "last_step": shown.project.action,
        "can_undo": history.position > 0,
        "redo": history.next and history.next.action,
        "work": space.key,
        "recent": [about._asdict() for about in space.recent.listed()],
        "can_restore": space.deleted is not None,
        "save_error": space.save_error,
    }


def _reading(shown: Shown, plainly: _Wording) -> dict[str, Any]:
    inputs, found = shown.project.inputs, shown.reading.found
    questions = [question.to_dict() for question in (found.questions if found else ()) if question.answers]
    for question in questions:
        question["text"] = plainly(question["text"])
        question["answers"] = [own | {"meaning": plainly(own["meaning"])} for own in question["answers"]]
    offered = {offer.note for offer in found.offers} if found else set()
    notes = found.notes[found.market is not None :] if found else ()  # The first says what the summary does.
    return {
        "files": {file: upload.name for file, upload in inputs.uploads.items()},
        "saved_reading": inputs.saved_reading,
        "errors": {file: plainly(error) for file, error in shown.reading.errors},
        "readings": {file: _file_reading(own, plainly) for file, own in found.readings.items()} if found else {},
        "questions": questions,
        "notes": [plainly(note) for note in notes if note not in offered],
        "roles": ROLES,
        "steps": STEPS,
        "controls": {file: controls_of(file) for file in inputs.uploads},
        "reading": found.reading if found else {},
        "people": found.people if found else None,
        "chosen": dict(islice(found.chosen.items(), _COMPLETED_NAMES)) if found else {},
        "stated": inputs.stated,
        "is_ready": shown.reading.market is not None,
        "market": _market(found.market) if found and found.market else None,
    }


def _file_reading(reading: FileReading, plainly: _Wording) -> dict[str, Any]:
    columns = [asdict(column) | {"role": plainly(column.role)} for column in reading.columns]
    return asdict(reading) | {"layout": plainly(reading.layout), "columns": columns}


def _rules(shown: Shown, plainly: _Wording) -> dict[str, Any]:
    inputs, found = shown.project.inputs, shown.reading.found
    data = found.market.data if found and found.market else None
    gone = {name: f"{inputs.former_names[name]} [gone]" for name in leavers_in_rules(inputs, data)} if data else {}
    return {
        "column_offers": [offer._asdict() for offer in found.offers] if found else [],
        "column_rules": column_rules(),
        "offers": {
            name: {
                "label": own.label,
                "values": own.values,
                "choices": own.choices,
                "repeats": own.repeats,
                "needs_start": name in NEED_A_START,
            }
            for name, own in options_of(Wishes).items()
        },
        "rules": [
            {"row": row, "names": [gone.get(name) or called(data, name) for name in row[1:]]} for row in inputs.rules
        ],
        "corrections": [{"kind": one.kind, "name": one.name, "words": one.words(data)} for one in inputs.corrections],
        "lapsed": list(map(plainly, shown.reading.lapsed)),
        "choices": inputs.choices,
    }


def _market(market: Market) -> dict[str, Any]:
    data = market.data
    implied = set(map(type, binding_wishes(data, {MaxSize.name: not data.both_ends_vote}, None)))
    typed = (
        kind for kind in ROW_RULES if data.model in kind.models and issubclass(kind, PairRule | SetRule | Unplaced)
    )
    return {
        "nouns": nouns(data),
        "agents": data.called[:_COMPLETED_NAMES],
        "objects": data.objects.texts[:_COMPLETED_NAMES],
        "groups": data.groups.texts[:_COMPLETED_NAMES],
        "rules": {
            kind.name: "objects" if issubclass(kind, PairRule) else "agents" if issubclass(kind, SetRule) else None
            for kind in typed
        },
        "wishes": [
            kind.name for kind in WISHES if data.model in kind.models and kind.suits(data) and kind not in implied
        ],
        "lacks": ["people"] * (not data.has_several_places) + ["groups"] * (not len(data.groups)),  # To keep even.
        "has_seats": not data.both_ends_vote,
        "defaults": {Stable.name: is_stable_by_default(data)},
        "has_start": market.assigned is not None,
    }
