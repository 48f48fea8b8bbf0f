"""The files that a command writes: checked before the work, and written together after it."""

from collections.abc import Iterable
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

    def __post_init__(self) -> None:
        from kstable.formats.containers.output import MATCHING_SUFFIXES, PAGE_SUFFIXES, refuse_unsafe, suffix_of

        if (self.anonymous or self.words) and self.report is None:
            raise InputError(f"--{'words' if self.words else 'anonymous'} applies to --report, which was not given.")
        if self.words and self.words.count(",") > 1:
            raise InputError("--words takes two words in the plural, such as students,projects.")
        self._inputs = [origin.path for origin in self.origins]
        refuse_unsafe([path for path in (self.matching, self.proof, self.report) if path is not None], self._inputs)
        for path, suffixes in ((self.matching, MATCHING_SUFFIXES), (self.report, PAGE_SUFFIXES)):
            if path is not None:
                suffix_of(path, suffixes)

    def write(self, result: Any) -> None:
        from kstable.formats.containers.output import PathLike, save
        from kstable.formats.documents.json_files import collector_paused, json_bytes

        files: dict[PathLike, bytes] = {}
        if self.matching is not None:
            from kstable.formats.write import comparison_bytes, matching_bytes

            if hasattr(result, "rows"):
                files[self.matching] = comparison_bytes([(row.name, row.matching) for row in result], self.matching)
            else:
                files[self.matching] = matching_bytes(result.matching, self.matching)
        if self.proof is not None:
            with collector_paused():
                files[self.proof] = json_bytes(result.proof())
        if self.report is not None:
            from kstable.report.page import page_bytes

            files[self.report] = page_bytes(result, self.anonymous, self.words)
        saved = save(files, self._inputs)
        notes(saved.notes)
        for name in saved.names:
            note(f"Wrote {name}")
