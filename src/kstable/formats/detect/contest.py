"""Decide: the margin between the best reading and its rivals makes it certain, assumed, or a question."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from kstable.formats.cells.table import Table
from kstable.formats.detect.clues import Clues
from kstable.formats.detect.examples import cells_of, examples, market_key
from kstable.formats.detect.signs import ALARMING, CLEAR, OFFERED, PLAUSIBLE, SUSPECT, Sign, Signs, points
from kstable.formats.layouts.apply import Part, read_sheet
from kstable.formats.layouts.reading import Reading
from kstable.market.errors import InputError
from kstable.market.questions import Answer, Question

MOST_ANSWERS = 6

Option: TypeAlias = tuple[str, Mapping[str, Any]]
"""An answer: its meaning, and what it states."""


class Entry:
    """A reading in the contest. It is applied to `rows`, by default the profile's sample, only when that is needed."""

    def __init__(
        self,
        clues: Clues,
        reading: Reading,
        signs: Signs = (),
        rows: Table | None = None,
        option: Option = ("", {}),
        score: float = 0,
    ) -> None:
        self.clues, self.reading, self.option, self.score = clues, reading, option, score
        self.rows = clues.rows if rows is None else rows
        self.signs: list[tuple[Sign, float]] = []
        self.weigh(signs)

    def weigh(self, signs: Signs) -> "Entry":
        more = [(sign, float(strength)) for sign, strength in signs if strength]
        self.signs += more
        self.score += points(more)
        return self

    def has(self, sign: Sign) -> bool:
        return any(own is sign for own, _ in self.signs)

    @cached_property
    def outcome(self) -> Part | InputError:
        try:
            return read_sheet(replace(self.clues.sheet, body=self.rows), self.reading)
        except InputError as error:
            return error

    @property
    def works(self) -> bool:
        return not isinstance(self.outcome, InputError)

    @property
    def row_names(self) -> list[str] | None:
        """What to call the rows in an example, while the reading only numbers them."""
        if self.reading.id or self.reading.rankers_in_columns:
            return None
        namer = None if "id" in self.option[1] else self.clues.namer(self.reading.used)
        names = self.rows.text(self.rows.cells[:, namer.index]) if namer else [""] * self.rows.height
        return [name or self.rows.row_name(row).capitalize() for row, name in enumerate(names)]

    @cached_property
    def market(self) -> Hashable:
        return market_key(self.outcome, self.clues.context)


def same_market(one: Entry, other: Entry) -> bool:
    return one.market == other.market


def never_same(one: Entry, other: Entry) -> bool:
    """For entries that differ somewhere, though perhaps not in the sample."""
    return False


def _own_options(entries: Sequence[Entry]) -> Iterable[Option]:
    return [entry.option for entry in entries]


class Topic(NamedTuple):
    """One part of a reading that may be in doubt. `text` puts the doubt between the best entry and its rival."""

    text: Callable[[Entry, Entry], str]
    options: Callable[[Sequence[Entry]], Iterable[Option]] = _own_options
    same: Callable[[Entry, Entry], bool] = same_market
    reach: float = OFFERED
    forgives: bool = False  # An entry that fails is offered too, since a later round may mend it.
    shown: Table | None = None  # The rows in doubt, if not the first.


def _none() -> None:
    """A lambda could not be pickled with a market's details."""


@dataclass
class Decision:
    """What the contest for one table has decided so far. `reading` follows the first answer to each doubt."""

    reading: Reading = field(default_factory=lambda: Reading(""))
    heading: Sequence[str] = ()
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    assumptions: list[Question] = field(default_factory=list)
    score: float = 0
    waits: bool = False  # Further doubts depend on the answer to an open question.
    fits_names: bool = True  # The other files know some of the names that the lists hold.
    # The reading as an answer, and others that would name other objects. They are offered if the files do not fit.
    second_thoughts: Callable[[], Question | None] = _none

    def decide(self, entries: Iterable[Entry], topic: Topic) -> Entry:
        best, *rest = sorted(entries, key=lambda entry: -entry.score)
        rest = [rival for rival in rest if best.score - rival.score < topic.reach]
        if not rest or (best.score - rest[0].score >= PLAUSIBLE and best.works):
            return best
        offered = [best, *rest][:MOST_ANSWERS] if topic.forgives else different([best, *rest], topic.same)
        if not (best.works or topic.forgives):
            if offered:
                self.ask(question(str(best.outcome), offered, topic), is_open=True)
            return offered[0] if offered else best
        if len(offered) > 1 and (lead := best.score - offered[1].score) < PLAUSIBLE:
            self.ask(question(topic.text(best, offered[1]), offered, topic), is_open=lead < CLEAR)
        return best

    def ask(self, asked: Question, is_open: bool) -> None:
        if not self.waits:
            (self.questions if is_open else self.assumptions).append(asked)

    def heed_alarms(self, winner: Entry, topic: Topic, is_stated: bool) -> None:
        """What the user stated is obeyed, and then the same doubt is a note."""
        for sign, strength in winner.signs:
            if (is_alarming := sign.weight * strength <= ALARMING) or sign in SUSPECT:
                text = f"{winner.clues.name}: {sign.meaning}."
                if is_stated:
                    self.notes.append(f"{text} It was read as you stated.")
                elif not self.questions:
                    self.ask(question(text, [winner], topic), is_open=is_alarming)


def different(ranked: Iterable[Entry], same: Callable[[Entry, Entry], bool] = same_market) -> list[Entry]:
    """The best few that work. Readings that give the same market are one."""
    kept: list[Entry] = []
    for entry in ranked:
        if len(kept) < MOST_ANSWERS and entry.works and not any(same(better, entry) for better in kept):
            kept.append(entry)
    return kept


def question(text: str, offered: Sequence[Entry], topic: Topic) -> Question:
    first, file = offered[0], offered[0].clues.context.file
    shown = examples([(entry.outcome, entry.row_names) for entry in offered])
    answers = (
        Answer(meaning, {file: dict(states)}, example)
        for (meaning, states), example in zip(topic.options(offered), shown, strict=True)
    )
    columns = {column for entry in offered if entry.clues is first.clues for column in entry.reading.used}
    return Question(
        text, tuple(answers), cells_of(topic.shown or first.rows, first.clues.heading, sorted(columns)), file
    )
