"""The market that a project's inputs make, or what keeps them from making one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from kstable.formats.join.inspection import Inspection
from kstable.formats.join.rules import with_more_rules, without_leavers
from kstable.formats.read import inspect_later
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.market import Market
from kstable.market.matching import as_matching
from kstable.market.previous import PreviousMatching
from kstable.web.fingerprint import Fingerprint, market_digest
from kstable.web.inputs import Inputs

TYPED_RULES = "typed rules"


@dataclass(frozen=True)
class Understanding:
    """There is a `market` only if nothing is in doubt. `errors` are by the file, or the step, that caused them.

    `lapsed` has a note for each typed rule or correction that no longer applies.
    """

    inputs: Inputs
    found: Inspection | None = None
    market: Market | None = None
    errors: tuple[tuple[str, str], ...] = ()
    lapsed: tuple[str, ...] = ()

    @property
    def as_read(self) -> Market | None:
        """Before the corrections and the typed rules."""
        return self.found.market if self.found is not None and self.found.certain else None

    @property
    def whole_reading(self) -> dict[str, Any] | None:
        return dict(self.found.reading) if self.found is not None and self.found.certain else None

    @cached_property
    def fingerprint(self) -> Fingerprint | None:
        market = self.market or self.as_read
        return None if market is None else Fingerprint.of(market.data)

    @cached_property
    def digest(self) -> str:
        return "" if self.market is None else market_digest(self.market.data)


def understand(inputs: Inputs, earlier: Understanding | None = None) -> Understanding:
    """What the `earlier` one has read already is not read again."""
    if earlier is not None and inputs.has_market_of(earlier.inputs):
        return earlier
    if "preferences" not in inputs.uploads:
        return Understanding(inputs)
    try:
        found = (earlier.found if earlier and inputs.has_files_of(earlier.inputs) else None) or _inspected(inputs)
    except InputError as error:
        return Understanding(inputs, errors=((error.file or "preferences", str(error)),))
    faults = tuple((question.file, question.text) for question in found.questions if not question.answers)
    if found.market is None or not found.certain:
        return Understanding(inputs, found, None, faults)
    try:
        market, lapsed = amended(found.market, inputs)
    except InputError as error:
        return Understanding(inputs, found, None, ((TYPED_RULES, str(error)),))
    return Understanding(inputs, found, market, faults, tuple(lapsed))


def _inspected(inputs: Inputs) -> Inspection:
    """The user's own allocation may be from before a late change, so what no longer fits is news and not an error."""
    sources = {file: upload.opened() for file, upload in inputs.uploads.items()}
    preferences = sources.pop("preferences")
    return inspect_later(frozenset(inputs.former_names), preferences, reading=inputs.stated, outdated=True, **sources)


def amended(market: Market, inputs: Inputs) -> tuple[Market, list[str]]:
    """With the corrections and the typed rules; and a note for each that no longer applies."""
    data, lapsed = market.data, []
    for correction in inputs.corrections:
        try:
            data = correction.applied(data, market.data)
        except InputError as error:
            lapsed.append(f"This correction no longer applies: {correction.words(market.data)}. {error}")
    if data is not market.data:
        own, market = market.assigned, Market(data, market.notes)
        if own is not None:
            market.assigned = (
                own.within(market.data) if isinstance(own, PreviousMatching) else as_matching(market.data, own)
            )
    rules, _ = without_leavers(inputs.rules, frozenset(inputs.former_names), market.data)
    notes = [
        f"{quoted(inputs.former_names[name])} has gone, so no rule applies to them any more."
        for name in leavers_in_rules(inputs, market.data)
    ]
    return with_more_rules(market, rules) if rules else market, [*lapsed, *notes]


def leavers_in_rules(inputs: Inputs, data: MarketData) -> list[str]:
    named = dict.fromkeys(name for _, *names in inputs.rules for name in names if name in inputs.former_names)
    return [name for name in named if max(data.agents.find(name), data.objects.find(name)) < 0]
