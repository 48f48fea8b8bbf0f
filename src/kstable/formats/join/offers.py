"""Columns that look as if they state a rule. Each is offered with its flag, and binds only when that is given."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kstable.formats.cells import hints
from kstable.formats.cells.hints import Hint
from kstable.formats.cells.spelling import Known
from kstable.formats.cells.values import number
from kstable.formats.description.answers import shell_line
from kstable.formats.description.terms import Terms
from kstable.formats.join.facts import ABOUT_AGENTS, comparable, parts_in
from kstable.formats.join.files import Understood
from kstable.formats.layouts.references import References
from kstable.market.data import MarketData

_SAMPLE_ROWS = 300
_MOSTLY = 0.7
_MOST_COLUMNS = 30


class ColumnOffer(NamedTuple):
    """`setting` with this `value` in a reading makes the column bind. `label` says so on a button.

    The setting stands at the top of the reading, or in its part for `file`.
    """

    setting: str
    value: str
    label: str
    note: str
    file: str = ""


class _Column(NamedTuple):
    file: str
    title: str
    heading: str
    name: str
    cells: list[str]  # Those of a sample that are not empty.

    @property
    def is_numeric(self) -> bool:
        return sum(number(cell) is not None for cell in self.cells) >= _MOSTLY * len(self.cells)

    @property
    def values(self) -> frozenset[str]:
        return frozenset().union(*parts_in(self.cells))

    def offer(self, setting: str, value: str, may: str, label: str) -> ColumnOffer:
        flag = shell_line([f"--{setting.replace('_', '-')}", value])
        return ColumnOffer(setting, value, label, f"{self.file}: {self.title} may {may}. It binds only with {flag}.")


def column_offers(data: MarketData, sheets: Mapping[str, Understood], terms: Terms) -> list[ColumnOffer]:
    if data.both_ends_vote:
        return []
    people = [column for file in ABOUT_AGENTS for column in _unused(sheets.get(file))]
    things = _unused(sheets.get("capacities"))
    offers = [*_conditions(people, things), *_of_seats(things)]
    takes_priority = terms.priority is None and not data.has_several_places
    for column in people:
        if column.is_numeric and hints.says(column.heading, Hint.MARK, Hint.LOTTERY) and takes_priority:
            is_low = hints.says(column.heading, Hint.LOTTERY)
            label = f"Give priority to the {'lowest' if is_low else 'highest'} {column.heading}"
            offers.append(column.offer("priority", column.name + ":low" * is_low, "say who has priority", label))
        elif column.is_numeric and hints.says(column.heading, Hint.HOW_MANY) and terms.places is None:
            label = f"Give each as many places as in {column.heading}"
            offers.append(column.offer("places", column.name, "say how many places each needs", label))
        elif not data.has_several_places and _names_friends(column, data):
            whom = f"their {column.heading}" if len(column.heading.split()) <= 2 else f"those in “{column.heading}”"
            offers.append(column.offer("friends", column.name, "name friends", f"Keep people with {whom}"))

    return list({offer[:2]: offer for offer in offers}.values())


def _unused(understood: Understood | None) -> list[_Column]:
    if understood is None or not (unused := understood.unused):
        return []
    sheet = understood.sheet
    top, references = sheet.body.rows(slice(_SAMPLE_ROWS)), References(sheet)
    return [
        _Column(sheet.body.name, sheet.title(column), sheet.heading[column], references.name(column), cells)
        for column in unused[:_MOST_COLUMNS]
        if sheet.heading[column] and (cells := list(filter(None, top.text(top.cells[:, column]))))
    ]


def _of_seats(things: list[_Column]) -> Iterator[ColumnOffer]:
    for column in things:
        if hints.says(column.heading, Hint.WHEN) and not hints.says(column.heading, Hint.SEATS):
            label = f"Give nobody two at the same {column.heading}"
            yield column.offer("times", column.name, "hold each sitting's times", label)._replace(file="capacities")


def _names_friends(column: _Column, data: MarketData) -> bool:
    if hints.says(column.heading, Hint.FRIEND):
        return not hints.says(column.heading, Hint.AVOID)
    is_fact = column.is_numeric or hints.names_people(column.heading) or hints.says(column.heading, Hint.AVOID)
    return (
        not is_fact
        and len(data.agents) <= 100 * _SAMPLE_ROWS
        and Known(data.agents.texts).share(column.cells) > _MOSTLY
    )


def _conditions(people: list[_Column], things: list[_Column]) -> Iterator[ColumnOffer]:
    """For each column of the objects, the people's column that holds most of its values."""
    for thing in things:
        fits = []
        for at, one in enumerate(people):
            ((held,), (asked,)), is_akin = comparable([one.values], [thing.values]), _are_akin(one, thing)
            # Small numbers meet by chance, so there the headings must agree too.
            if 0 < len(asked) <= 2 * len(asked & held) and (is_akin or not all(map(str.isdecimal, asked))):
                fits.append((len(asked & held) / len(asked), is_akin, -at))
        if fits:
            own = people[-max(fits)[2]]
            if hints.says(thing.heading, Hint.REQUIRED):
                label = f"Everyone's {own.heading} must hold all the {thing.heading}"
                yield thing.offer("requires", f"{own.name}={thing.name}", "say what each requires", label)
            else:
                label = f"Everyone's {own.heading} must be among the {thing.heading}"
                yield thing.offer("eligible", f"{own.name}={thing.name}", "say to whom each is open", label)


def _are_akin(own: _Column, thing: _Column) -> bool:
    stems = ({word[:4] for word in hints.words_of(column.heading)} for column in (own, thing))
    is_said = hints.says(own.heading, Hint.SECTION) and hints.says(thing.heading, Hint.SECTION, Hint.OPEN_TO)
    return is_said or bool(set.intersection(*stems))
