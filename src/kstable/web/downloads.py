"""The files that the page hands out. Each is made from the project that is shown."""

from collections.abc import Callable

from kstable.criteria.audit import Audit, audit_fields
from kstable.formats.documents.handouts import shown_columns
from kstable.formats.documents.json_files import json_bytes
from kstable.formats.documents.market_sheets import rule_rows
from kstable.formats.documents.readings import reading_bytes
from kstable.formats.join.rules import with_more_rules
from kstable.formats.write import comparison_bytes, csv_bytes, market_bytes, matching_bytes, responses_bytes
from kstable.market.data import MarketData
from kstable.market.errors import InputError, counted
from kstable.market.matching import Matching
from kstable.market.previous import as_previous
from kstable.report import allocation, words
from kstable.report.allocation_page import Account, allocation_page
from kstable.report.rendering import lists_bytes
from kstable.web.inputs import SHOW
from kstable.web.pairs import as_rows, matching_in
from kstable.web.project import BEST, Findings
from kstable.web.shown import Shown

HANDOUTS = ("allocation.xlsx", "lists.html", "responses.xlsx")
"""The first download of one of these publishes the allocation."""


def private_headings(data: MarketData) -> list[str]:
    return data.details.private_headings() if data.details else []


def _columns_to_show(shown: Shown) -> list[str]:
    known = private_headings(shown.market.data)
    return [column for column in shown.project.inputs.choices.get(SHOW, ()) if column in known]


def _earlier(shown: Shown) -> Matching | None:
    """What the workbook counts its changes from."""
    reference, data = shown.project.reference, shown.market.data
    if reference is None or not shown.changes:
        return shown.market.assigned if reference is None else None
    if data.both_ends_vote:
        return matching_in(data, reference)
    return as_previous(data, as_rows(frozenset(pair for pair in reference if data.agents.find(pair[0]) >= 0)))


def _workbook(shown: Shown) -> bytes:
    return matching_bytes(shown.allocation.matching, "allocation.xlsx", _columns_to_show(shown), _earlier(shown))


def _lists(shown: Shown) -> bytes:
    if shown.market.data.both_ends_vote:
        raise InputError("Lists to print are for places with seats.")
    return lists_bytes(shown.allocation.matching, shown_columns(shown.market.data, _columns_to_show(shown)))


def _is_searched(shown: Shown) -> bool:
    return shown.chosen is not None and shown.chosen.key == BEST


def _report(shown: Shown) -> bytes:
    editor, data, inputs = shown.allocation, shown.market.data, shown.project.inputs
    others = [
        (option.label, Audit(**audit_fields(matching_in(data, option.pairs), None)))
        for option in (shown.findings.options if shown.findings else ())
        if option is not shown.chosen
    ]
    since = "since it was published" if shown.project.is_published else "by the repair"
    changed = (
        [f"{counted(len(shown.changes), 'person is', 'people are')} affected {since}:", *shown.changes]
        if shown.changes
        else []
    )
    standing = [verdict(shown), *shown.standing]
    seed = ((shown.findings and shown.findings.keywords) or inputs.settings).get("seed", 0)
    account = Account(editor.audit, editor.wishes, standing, changed, others, seed, _is_searched(shown))
    return allocation_page(account, False, inputs.nouns)


def verdict(shown: Shown) -> str:
    data = shown.market.data
    voters = "places" if data.has_several_places else allocation.nouns(data, shown.project.inputs.nouns).agents
    return words.finding(shown.allocation.audit, voters).replace("other matching", "other allocation")


def _proof(shown: Shown) -> bytes:
    """The search's own also proves its bound."""
    if _is_searched(shown) and shown.findings is not None and shown.findings.proof:
        return shown.findings.proof
    return json_bytes(shown.allocation.audit.proof())


def _findings(shown: Shown) -> Findings:
    if shown.findings is None:
        raise InputError("That file comes from a search, and there has been none since your last change.")
    return shown.findings


def _comparison(shown: Shown) -> bytes:
    named = [(option.label, matching_in(shown.market.data, option.pairs)) for option in _findings(shown).options]
    return comparison_bytes(named, "comparison.xlsx")


def _market(shown: Shown) -> bytes:
    pins = shown.findings.pins if shown.findings else ()
    return market_bytes((with_more_rules(shown.market, pins) if pins else shown.market).data, "market.json", [])


def _start(shown: Shown) -> bytes:
    rows = as_rows(_findings(shown).start or frozenset())
    return csv_bytes([("agent", "partner", "times")[: len(rows[0]) if rows else 2], *rows])


def _reading(shown: Shown) -> bytes:
    if (reading := shown.reading.whole_reading) is None:
        raise InputError("Answer the questions first.")
    return reading_bytes(reading)


DOWNLOADS: dict[str, Callable[[Shown], bytes]] = {
    "allocation.xlsx": _workbook,
    "lists.html": _lists,
    "responses.xlsx": lambda shown: responses_bytes(shown.allocation.matching, "responses.xlsx"),
    "report.html": _report,
    "proof.json": _proof,
    "comparison.xlsx": _comparison,
    "reading.json": _reading,
    "all-rules.csv": lambda shown: csv_bytes(rule_rows(shown.market.data)),
    "market.json": _market,
    "published.csv": _start,
}
