"""The files that a command writes: checked before the work, and written together after it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from kstable.cli.console import note, notes
from kstable.market.errors import InputError

if TYPE_CHECKING:
    from kstable.market.data import Origin


@dataclass
class Outputs:
    origins: Iterable["Origin"]
    matching: str | None = None
    proof: str | None = None
    report: str | None = None
    anonymous: bool = False
    words: str | None = None
    plot: str | None = None

    def __post_init__(self) -> None:
        from kstable.formats.containers.output import (
            MATCHING_SUFFIXES,
            PAGE_SUFFIXES,
            PLOT_SUFFIXES,
            refuse_unsafe,
            suffix_of,
        )

        if (self.anonymous or self.words) and self.report is None:
            raise InputError(f"--{'words' if self.words else 'anonymous'} applies to --report, which was not given.")
        if self.words and self.words.count(",") > 1:
            raise InputError("--words takes two words in the plural, such as students,projects.")
        self._inputs = [origin.path for origin in self.origins]
        refuse_unsafe(
            [path for path in (self.matching, self.proof, self.report, self.plot) if path is not None], self._inputs
        )
        for path, suffixes in (
            (self.matching, MATCHING_SUFFIXES),
            (self.report, PAGE_SUFFIXES),
            (self.plot, PLOT_SUFFIXES),
        ):
            if path is not None:
                suffix_of(path, suffixes)

    def write(self, result: Any) -> None:
        from kstable.formats.containers.output import PathLike, save
        from kstable.formats.documents.json_files import collector_paused, json_bytes

        files: dict[PathLike, bytes] = {}
        if self.matching is not None:
            from kstable.formats.write import comparison_bytes, matching_bytes

            if hasattr(result, "rows"):
                named = [(row.name, row.matching) for row in result.rows]
                files[self.matching] = comparison_bytes(named, self.matching, _figures(result))
            else:
                files[self.matching] = matching_bytes(result.matching, self.matching)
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
        for name in saved.names:
            note(f"Wrote {name}")


def _figures(result: Any) -> list[Sequence[Any]] | None:
    """A trade-off's table, for its workbook."""
    if not hasattr(result, "points"):
        return None
    from kstable.report.curve import columns

    table = columns(result) | {"Mean rank": [row.mean_rank for row in result.rows]}
    return [list(table), *(["" if cell is None else cell for cell in row] for row in zip(*table.values(), strict=True))]
