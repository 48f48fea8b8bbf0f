"""All that a run is given. The page and its child process both read the market from this."""

import io
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from kstable.formats.join.inspection import Inspection
from kstable.formats.join.rules import with_more_rules
from kstable.formats.read import inspect
from kstable.market.market import Market
from kstable.market.questions import shell_line
from kstable.market.rules.table import WISHES

FILES = ("preferences", "capacities", "other_side", "groups", "rules", "roster", "matching")
KEYWORDS = (*(kind.name for kind in WISHES), "time_limit", "seed")


@dataclass(frozen=True)
class Upload:
    """`name` is the user's, and only ever text. `path` is ours."""

    name: str
    path: Path

    def opened(self) -> io.BytesIO:
        file = io.BytesIO(self.path.read_bytes())
        file.name = self.name
        return file


@dataclass(frozen=True)
class Inputs:
    """`stated` is in the shape of a reading file, `rules` are those typed on the page, and `choices` are `solve`'s."""

    uploads: dict[str, Upload] = field(default_factory=dict)
    stated: dict[str, Any] = field(default_factory=dict)
    rules: tuple[tuple[str, ...], ...] = ()
    choices: dict[str, Any] = field(default_factory=dict)

    def inspected(self) -> Inspection:
        sources = {file: upload.opened() for file, upload in self.uploads.items()}
        return inspect(sources.pop("preferences"), reading=self.stated, **sources)

    def ruled(self, market: Market) -> Market:
        return with_more_rules(market, self.rules) if self.rules else market

    def keywords(self) -> dict[str, Any]:
        return {name: value for name, value in self.choices.items() if name in KEYWORDS}

    def without(self, file: str) -> "Inputs":
        uploads = {name: upload for name, upload in self.uploads.items() if name != file}
        return replace(self, uploads=uploads, stated={name: part for name, part in self.stated.items() if name != file})

    def command(self) -> str:
        """For the folder that holds the user's files, and the reading and the rules if they were saved."""
        names = {
            file: f"./{upload.name}" if upload.name.startswith("-") else upload.name
            for file, upload in self.uploads.items()
        }
        names |= {"rules": "all-rules.csv"} if self.rules else {}
        names |= {"reading": "reading.json"} if self.stated else {}
        words = ["kstable", "solve", names.pop("preferences")]
        for name, value in (names | self.keywords()).items():
            flag = "--start" if name == "matching" else f"--{name.replace('_', '-')}"
            words += [flag] if value is True else [flag, str(value)]
        return shell_line([*words, "-o", "allocation.xlsx", "--proof", "proof.json", "--report", "report.html"])
