"""The inputs and their reading, as the JSON that the page draws."""

from dataclasses import asdict
from typing import Any, NamedTuple

from kstable.formats.join.inspection import Inspection
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.market import Market
from kstable.market.rules.rule import PairRule, Rule, SetRule
from kstable.market.rules.table import ROW_RULES, WISHES
from kstable.report.words import nouns_of
from kstable.web.inputs import Inputs
from kstable.web.roles import COLUMN_RULES, ROLES

_COMPLETED_NAMES = 20_000


class Reading(NamedTuple):
    """There is a `market` only if nothing is in doubt. `errors` are by the file, or the step, that caused them."""

    found: Inspection | None = None
    market: Market | None = None
    errors: tuple[tuple[str, str], ...] = ()


def read_inputs(inputs: Inputs) -> Reading:
    if "preferences" not in inputs.uploads:
        return Reading()
    try:
        found = inputs.inspected()
    except InputError as error:
        return Reading(errors=((error.file or "preferences", str(error)),))
    faults = tuple((question.file, question.text) for question in found.questions if not question.answers)
    is_settled = found.certain and not found.assumptions
    try:
        return Reading(found, inputs.ruled(found.market) if is_settled and found.market else None, faults)
    except InputError as error:
        return Reading(found, None, (("typed rules", str(error)),))


def view(inputs: Inputs, reading: Reading) -> dict[str, Any]:
    found = reading.found
    return {
        "files": {file: upload.name for file, upload in inputs.uploads.items()},
        "errors": dict(reading.errors),
        "readings": {file: asdict(part) for file, part in found.readings.items()} if found else {},
        "questions": [question.to_dict() for question in found.questions if question.answers] if found else [],
        "assumptions": [assumption.to_dict() for assumption in found.assumptions] if found else [],
        "notes": found.notes if found else (),
        "column_offers": [offer._asdict() for offer in found.offers] if found else [],
        "roles": ROLES,
        "column_rules": COLUMN_RULES,
        "offers": {kind.name: kind.offer._asdict() for kind in WISHES},
        "stated": inputs.stated,
        "rules": inputs.rules,
        "choices": inputs.choices,
        "is_ready": reading.market is not None,
        "market": _market(found.market) if found and found.market else None,
    }


def _suits(kind: type[Rule], data: MarketData) -> bool:
    return data.model in kind.models and (kind.takes_several_places or not data.has_several_places)


def _market(market: Market) -> dict[str, Any]:
    data = market.data
    return {
        "model": data.model,
        "nouns": nouns_of(data),
        "agents": data.agents.texts[:_COMPLETED_NAMES],
        "objects": data.objects.texts[:_COMPLETED_NAMES],
        "rules": {
            kind.name: issubclass(kind, PairRule)
            for kind in ROW_RULES
            if _suits(kind, data) and issubclass(kind, PairRule | SetRule)
        },
        "wishes": [kind.name for kind in WISHES if _suits(kind, data) and kind.suits(data)],
        "has_seats": not data.both_ends_vote,
        "has_start": market.assigned is not None,
    }
