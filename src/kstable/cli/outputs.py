"""The files that a command writes: checked before the work, and written together after it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from kstable.cli.console import began, note, notes, waiting
from kstable.graph import clock
from kstable.market.errors import InputError

if TYPE_CHECKING:
    from kstable.market.data import MarketData, Origin

# About what writing takes, for each voter. A solution's workbook, with its lists, is as large as a few bare matchings.
_TEXT_SECONDS, _WORKBOOK_SECONDS, _MATCHINGS_PER_HANDOUT = 4e-6, 2.5e-5, 4
_PLACE_SECONDS = 1.2e-5  # More, with several places.
_REPORT_SECONDS, _REPORT_SECONDS_PER_ENTRY = 0.5, 1e-6
_WRITING_SHARE = 0.6  # Of the time left, at most.
_NOTICED_SECONDS = 1  # A shorter wait needs no explanation.


@dataclass
class Outputs:
    origins: Iterable["Origin"]
    matching: str | None = None
    proof: str | None = None
    report: str | None = None
    anonymous: bool = False
    words: str | None = None
    plot: str | None = None
    show: Sequence[str] = ()
    responses: str | None = None
    lists: str | None = None

    @property
    def _paths(self) -> list[str]:
        return [
            path
            for path in (self.matching, self.lists, self.responses, self.proof, self.report, self.plot)
            if path is not None
        ]

    def __post_init__(self) -> None:
        from kstable.formats.containers.output import (
            MATCHING_SUFFIXES,
            PAGE_SUFFIXES,
            PLOT_SUFFIXES,
            refuse_other_format,
            refuse_unsafe,
            suffix_of,
        )

        if (self.anonymous or self.words) and self.report is None:
            raise InputError(f"--{'words' if self.words else 'anonymous'} applies to --report, which was not given.")
        if self.words and self.words.count(",") > 1:
            raise InputError("--words takes two words in the plural, such as students,projects.")
        self._inputs = [origin.path for origin in self.origins]
        refuse_unsafe(self._paths, self._inputs)
        for path, suffixes in (
            (self.matching, MATCHING_SUFFIXES),
            (self.responses, (".xlsx",)),
            (self.report, PAGE_SUFFIXES),
            (self.lists, PAGE_SUFFIXES),
            (self.plot, PLOT_SUFFIXES),
        ):
            if path is not None:
                suffix_of(path, suffixes)
        if self.proof is not None:
            refuse_other_format(self.proof, "a proof")

    def require_columns(self, data: "MarketData") -> None:
        """Before a search, so that a misspelt heading does not cost its result."""
        if self.lists is not None and data.both_ends_vote:
            raise InputError(f"--lists is for markets with seats, and this one is {data.model}.")
        if self.show or self.responses is not None:
            from kstable.formats.documents.handouts import responses_of
            from kstable.formats.write import columns_to_show

            columns_to_show(data, self.matching, self.show)
            if self.responses is not None:
                responses_of(data)

    @contextmanager
    def within(self, limit: float | None, data: "MarketData", matchings: int = 1) -> Iterator[None]:
        """For the search. Its limit began with the command, and leaves time to write these files."""
        from kstable.graph.clock import ending_by

        spent = clock.now() - began()
        if limit is not None and spent >= max(limit, _NOTICED_SECONDS):
            note(f"Note: reading alone took {spent:.0f} s, which is past the time limit. So there is no search.")
        left = math.inf if limit is None else limit - spent
        with ending_by(clock.now() + left - min(self._seconds(data, matchings), left * _WRITING_SHARE)):
            yield

    def _seconds(self, data: "MarketData", matchings: int) -> float:
        is_workbook = str(self.matching).lower().endswith(".xlsx")
        for_each = 0 if self.matching is None else _WORKBOOK_SECONDS if is_workbook else _TEXT_SECONDS
        for_each += _WORKBOOK_SECONDS * (self.responses is not None)
        for_each += _PLACE_SECONDS * (self.matching is not None and data.has_several_places)
        for_report = 0 if self.report is None else _REPORT_SECONDS + _REPORT_SECONDS_PER_ENTRY * len(data.stated.item)
        return for_each * data.voters * max(1, matchings / _MATCHINGS_PER_HANDOUT) + for_report

    def write(self, result: Any) -> None:
        """Ctrl-C does not stop it, since that would lose the result."""
        from kstable.graph.clock import defer_interrupt

        names = ", ".join(self._paths)
        if names:
            with (
                defer_interrupt(lambda: note("Still saving, so that the result is not lost.")),
                waiting(f"Saving {names}"),
            ):
                self._write(result)

    def _write(self, result: Any) -> None:
        from kstable.formats.containers.output import PathLike, save
        from kstable.formats.documents.json_files import collector_paused, json_bytes

        files: dict[PathLike, bytes] = {}
        if self.matching is not None:
            from kstable.formats.write import comparison_bytes, matching_bytes

            if hasattr(result, "rows"):
                named = [(row.name, row.matching) for row in result.rows]
                files[self.matching] = comparison_bytes(named, self.matching, _figures(result))
            else:
                files[self.matching] = matching_bytes(
                    result.matching, self.matching, self.show, getattr(result, "start", None)
                )
        if self.lists is not None:
            from kstable.formats.documents.handouts import shown_columns
            from kstable.report.rendering import lists_bytes

            files[self.lists] = lists_bytes(result.matching, shown_columns(result.matching.data, self.show))
        if self.responses is not None:
            from kstable.formats.write import responses_bytes

            files[self.responses] = responses_bytes(result.matching, self.responses)
        if self.proof is not None:
            with collector_paused():
                files[self.proof] = json_bytes(result.proof())
        if self.report is not None:
            from kstable.report.page import page_bytes

            files[self.report] = page_bytes(result, self.anonymous, self.words)
        if self.plot is not None:
            from kstable.report.plot import curve_bytes

            files[self.plot] = curve_bytes(result, self.plot)
        saved = save(files, self._inputs)
        notes(saved.notes)
        for line in saved.lines:
            note(line)


def _figures(result: Any) -> list[Sequence[Any]] | None:
    """A trade-off's table, for its workbook."""
    if not hasattr(result, "points"):
        return None
    from kstable.report.curve import columns

    table = columns(result) | {"Mean rank": [row.mean_rank for row in result.rows]}
    return [list(table), *(["" if cell is None else cell for cell in row] for row in zip(*table.values(), strict=True))]
