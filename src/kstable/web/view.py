"""The inputs and their reading, as the JSON that the page draws."""

from dataclasses import asdict
from itertools import islice
from typing import Any, NamedTuple

from kstable.formats.description.options import options_of
from kstable.formats.description.reading import STEPS
from kstable.formats.description.wishes import NEED_A_START, Wishes
from kstable.formats.join.inspection import Inspection
from kstable.market.constraints import Rule
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.market import Market
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.rule import PairRule, SetRule
from kstable.market.rules.stable import Stable
from kstable.market.rules.table import ROW_RULES, WISHES, binding_wishes
from kstable.report.words import CAUTION, nouns_of
from kstable.web.basis import Basis
from kstable.web.bench import Bench, private_headings
from kstable.web.board import board
from kstable.web.inputs import Inputs
from kstable.web.roles import ROLES, column_rules, controls_of
from kstable.web.searches import Searches

_COMPLETED_NAMES = 20_000


class Understanding(NamedTuple):
    """There is a `market` only if nothing is in doubt. `errors` are by the file, or the step, that caused them.

    `lapsed` has a note for each typed rule or correction that no longer applies.
    """

    found: Inspection | None = None
    market: Market | None = None
    errors: tuple[tuple[str, str], ...] = ()
    lapsed: tuple[str, ...] = ()
    basis: Basis | None = None


def read_inputs(inputs: Inputs, found: Inspection | None = None) -> Understanding:
    """`found` is what the same files gave before."""
    if "preferences" not in inputs.uploads:
        return Understanding()
    try:
        found = found or inputs.inspected()
    except InputError as error:
        return Understanding(errors=((error.file or "preferences", str(error)),))
    faults = tuple((question.file, question.text) for question in found.questions if not question.answers)
    if found.market is None or not found.certain:
        return Understanding(found, None, faults)
    try:
        market, lapsed = inputs.amended(found.market)
    except InputError as error:
        return Understanding(found, None, (("typed rules", str(error)),))
    return Understanding(found, market, faults, tuple(lapsed), Basis.of(market.data))


def view(inputs: Inputs, reading: Understanding) -> dict[str, Any]:
    found = reading.found
    return {
        "files": {file: upload.name for file, upload in inputs.uploads.items()},
        "errors": dict(reading.errors),
        "readings": {file: asdict(part) for file, part in found.readings.items()} if found else {},
        "questions": [question.to_dict() for question in found.questions if question.answers] if found else [],
        "notes": [note for note in found.notes if note not in (o.note for o in found.offers)] if found else (),
        "column_offers": [offer._asdict() for offer in found.offers] if found else [],
        "roles": ROLES,
        "column_rules": column_rules(),
        "steps": STEPS,
        "controls": {file: controls_of(file) for file in inputs.uploads},
        "reading": found.reading if found else {},
        "people": found.people if found else None,
        "chosen": dict(islice(found.chosen.items(), _COMPLETED_NAMES)) if found else {},
        "offers": {
            name: {
                "label": own.label,
                "values": own.values,
                "choices": [("", "nothing")] * own.repeats + list(own.choices),
                "needs_start": name in NEED_A_START,
            }
            for name, own in options_of(Wishes).items()
        },
        "stated": inputs.stated,
        "rules": inputs.rules,
        "corrections": [correction.words for correction in inputs.corrections],
        "lapsed": reading.lapsed,
        "choices": inputs.choices,
        "is_ready": reading.market is not None,
        "market": _market(found.market) if found and found.market else None,
    }


def allocation_view(bench: Bench, inputs: Inputs, searches: Searches) -> dict[str, Any]:
    allocation, options = bench.allocation, searches.options(inputs)
    same = [option for option in options if option["pairs"] == allocation.pairs]
    chosen = next((option for option in same if option["label"] == allocation.origin), same[0] if same else None)
    standing = chosen["standing"] if chosen else [bench.standing] if bench.standing else []
    standing = standing or [f"The search found one in which {own['improvers']:,} could." for own in options[:1]]
    nouns = nouns_of(bench.market.data, (inputs.choices.get("agents"), inputs.choices.get("objects")))
    is_table = bench.market.data.details is not None and bench.market.data.details.has_responses
    last, curve = allocation.steps[-1] if allocation.steps else None, searches.curve
    return board(
        bench.audit, bench.market, inputs.keywords(), "people" if nouns.agents == "agents" else nouns.agents
    ) | {
        "origin": allocation.origin,
        "standing": standing,
        "caution": CAUTION.replace("matching", "allocation"),
        "news": bench.news,
        "private_columns": private_headings(bench.market.data),
        "has_responses": is_table,
        "last_step": last and last.words,
        "can_pin": bool(
            last and last.is_by_hand and any(("pin", *pair[:2]) not in inputs.rules for pair in last.added)
        ),
        "chosen": chosen and chosen["key"],
        "options": [{key: value for key, value in option.items() if key != "pairs"} for option in options],
        "curve_steps": curve.found().get("steps", ()) if curve and curve.task.inputs.has_market_of(inputs) else (),
    }


def _suits(kind: type[Rule], data: MarketData) -> bool:
    return data.model in kind.models


def _market(market: Market) -> dict[str, Any]:
    data = market.data
    implied = set(map(type, binding_wishes(data, {MaxSize.name: not data.both_ends_vote}, None)))
    return {
        "model": data.model,
        "nouns": nouns_of(data),
        "agents": data.agents.texts[:_COMPLETED_NAMES],
        "objects": data.objects.texts[:_COMPLETED_NAMES],
        "groups": data.groups.texts[:_COMPLETED_NAMES],
        "rules": {
            kind.name: issubclass(kind, PairRule)
            for kind in ROW_RULES
            if _suits(kind, data) and issubclass(kind, PairRule | SetRule)
        },
        "wishes": [kind.name for kind in WISHES if _suits(kind, data) and kind.suits(data) and kind not in implied],
        "has_seats": not data.both_ends_vote,
        "defaults": {Stable.name: data.model == "admissions"},
        "has_start": market.assigned is not None,
    }
