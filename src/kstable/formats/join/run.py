"""All the files of one run: open each, recognise it, apply its reading, and join them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from kstable.formats.cells.spelling import Known
from kstable.formats.description.questions import Question, Unclear
from kstable.formats.documents.loading import Opened, is_list_of_seats, open_files
from kstable.formats.join.columns import named_columns
from kstable.formats.join.describe import nouns_in, reading_note
from kstable.formats.join.details import SheetDetails
from kstable.formats.join.doubt import doubt_market, doubt_strangers
from kstable.formats.join.files import Files, Understood
from kstable.formats.join.joining import joined_files
from kstable.formats.join.matchings import matching_of
from kstable.formats.join.offers import ColumnOffer, column_offers
from kstable.formats.join.request import Joined, Request
from kstable.formats.join.roster import with_avoid_in_roster
from kstable.formats.join.stated_rules import with_stated_rules
from kstable.market.errors import InputError, blaming
from kstable.market.market import Market
from kstable.market.plausibility import no_acceptable_pair


@dataclass(frozen=True)
class Outcome:
    """With questions, `market` and `understood` follow their first answers. With an error there is no market."""

    opened: Opened
    understood: Mapping[str, Understood]
    questions: tuple[Question, ...]
    assumptions: tuple[Question, ...]
    market: Market | None = None
    error: InputError | None = None
    offers: tuple[ColumnOffer, ...] = ()

    def certain_market(self) -> Market:
        if self.questions:
            raise Unclear(*self.questions)
        if self.market is None:
            error = self.error or Unclear()
            error.assumptions = self.assumptions
            if guessed := [
                note for note in self.opened.notes if "--encoding" in note
            ]:  # It may look like a misspelling.
                error.args = (f"{error} {guessed[0]}",)
            raise error
        return self.market


def run(request: Request) -> Outcome:
    """Raises only where a file does not open."""
    instructions = request.instructions
    sources = {
        file: part for file, part in request.sources.items() if not is_list_of_seats(part) or file != "capacities"
    }
    opened = open_files(
        sources, instructions.files, instructions.terms.encoding, seats=request.sources.get("capacities")
    )
    instructions = with_avoid_in_roster(instructions, opened.contents)
    files = Files(opened.contents, instructions, named_columns(instructions.terms))
    market, error, offers = None, None, tuple[ColumnOffer, ...]()
    try:
        market = _doubted(
            with_stated_rules(joined_files(request, opened, files), request, opened, files), request, opened, files
        )
        offers = tuple(column_offers(market.data, files.understood, instructions.terms))
        market.notes += tuple(offer.note for offer in offers)
    except InputError as caught:
        error = caught
    if not request.assume:  # Every other question depends on the sheet.
        return Outcome(opened, files.understood, opened.questions or tuple(files.questions), (), market, error, offers)
    return Outcome(opened, files.understood, (), (*opened.questions, *files.questions), market, error, offers)


def _details(joined: Joined, files: Files) -> SheetDetails | None:
    if not SheetDetails.are_worth_keeping(files.understood):
        return None
    data = joined.data
    agents, objects = joined.known
    names = {"agents": agents, "objects": objects, "groups": Known(data.groups.texts)}
    return SheetDetails(files.understood, names, data.first_sitting)


def _doubted(joined: Joined, request: Request, opened: Opened, files: Files) -> Market:
    origins = (*opened.origins, *request.instructions.origins)
    market = Market(
        replace(joined.data, origins=origins, details=_details(joined, files)), (*opened.notes, *joined.notes)
    )
    data, pairs = market.data, joined.pairs
    market.notes = (reading_note(data, joined.how), *market.notes, *filter(None, [no_acceptable_pair(data)]))
    files.questions += [] if files.questions else doubt_market(data, files.understood)  # One may be the cause.
    if pairs is None and "matching" not in opened.contents:
        market.data = replace(data, nouns=nouns_in(files.understood), assumptions=(*opened.questions, *files.questions))
        return market
    agents, objects = joined.known
    nouns = nouns_in(files.understood)
    pairs = pairs or files.matching(agents, objects, data.model == "roommates", data)
    market.data = data = replace(data, nouns=nouns, assumptions=(*opened.questions, *files.questions))
    try:
        with blaming("matching"):
            market.assigned = matching_of(data, pairs, agents, objects, request.outdated)
    except InputError as error:
        is_explained = (files.questions and not request.assume) or "roster" in opened.contents or request.outdated
        if not is_explained and (questions := doubt_strangers(error, pairs, agents, objects, data.model)):
            raise Unclear(*questions) from None
        raise
    return market
