"""What the page has been given so far, and its latest run. It outlives any reload."""

import itertools
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from kstable.formats.documents.json_files import parse_json
from kstable.formats.documents.market_sheets import rule_rows
from kstable.formats.documents.readings import read_instructions, reading_bytes
from kstable.formats.write import csv_bytes
from kstable.market.errors import InputError
from kstable.market.settings import seconds, whole_number
from kstable.report.escaping import printable
from kstable.research.demo import demo_files
from kstable.web.inputs import KEYWORDS, Inputs, Upload
from kstable.web.roles import answered, with_role
from kstable.web.runs import Run
from kstable.web.view import Reading, read_inputs, view

_LONGEST_NAME = 200
_DEMO_PARTS = ("preferences", "capacities", "groups", "matching")


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.tab: str | None = None  # The one that opened the page last. Any other is told so.
        self._folder, self._numbers, self._lock = folder, itertools.count(), threading.Lock()
        self._inputs, self._reading = Inputs(), Reading()
        self._run: Run | None = None

    def close(self) -> None:
        if self._run is not None:
            self._run.close()

    def changed(self, change: Callable[[], None]) -> dict[str, Any]:
        """The view after this change. One that is refused changes nothing."""
        with self._lock:
            change()
            is_stale = self._run is not None and self._run.inputs != self._inputs
            result = None if self._run is None else self._run.result()
            return view(self._inputs, self._reading) | {"run": self.progress(), "result": result, "is_stale": is_stale}

    def progress(self) -> dict[str, Any]:
        return {"state": "none"} if self._run is None else self._run.progress()

    def _take(self, inputs: Inputs) -> None:
        read_instructions(inputs.stated)  # Refuses what is no reading.
        self._inputs, self._reading = inputs, read_inputs(inputs)

    def _stored(self, name: str, content: bytes, others: Mapping[str, Upload]) -> Upload:
        name = printable(name.replace("\\", "/").rpartition("/")[2])[-_LONGEST_NAME:] or "file"
        while any(other.name == name and other.path.read_bytes() != content for other in others.values()):
            name = f"other {name}"  # Messages tell files apart by their names.
        path = self._folder / f"upload-{next(self._numbers)}"
        path.write_bytes(content)
        return Upload(name, path)

    def add(self, file: str, name: str, content: bytes) -> None:
        """What was stated stays, so that a corrected file or next year's is read alike."""
        if file == "reading":
            stated = parse_json(name, content.removeprefix(b"\xef\xbb\xbf"))
            read_instructions(stated if isinstance(stated, dict) else False)
            self._take(replace(self._inputs, stated=stated))
            return
        others = self._inputs.without(file).uploads
        self._take(replace(self._inputs, uploads=others | {file: self._stored(name, content, others)}))

    def remove(self, given: Mapping[str, Any]) -> None:
        self._take(self._inputs.without(str(given.get("file"))))

    def load_demo(self, given: Mapping[str, Any]) -> None:
        files = zip(_DEMO_PARTS, demo_files().items(), strict=True)
        self._take(Inputs({part: self._stored(name, content, {}) for part, (name, content) in files}))

    def answer(self, given: Mapping[str, Any]) -> None:
        self._take(replace(self._inputs, stated=answered(self._inputs.stated, given)))

    def confirm(self, given: Mapping[str, Any]) -> None:
        """State the first answer of each assumption."""
        stated, found = self._inputs.stated, self._reading.found
        for assumption in found.assumptions if found else ():
            stated = answered(stated, assumption.answers[0].reading)
        self._take(replace(self._inputs, stated=stated))

    def state(self, given: Mapping[str, Any]) -> None:
        self._take(replace(self._inputs, stated=answered(self._inputs.stated, given, adds_up=False)))

    def give_role(self, given: Mapping[str, Any]) -> None:
        if self._reading.found is None:
            raise InputError("There is no table to change.")
        file, column, role = (str(given.get(key)) for key in ("file", "column", "role"))
        self._take(
            replace(self._inputs, stated=with_role(self._inputs.stated, self._reading.found, file, column, role))
        )

    def forget(self, given: Mapping[str, Any]) -> None:
        self._take(replace(self._inputs, stated={}))

    def add_rule(self, given: Mapping[str, Any]) -> None:
        found, row = self._reading.found, given.get("row")
        if found is None or found.market is None or not isinstance(row, list):
            raise InputError("Rules come after the files are read.")
        inputs = replace(self._inputs, rules=(*self._inputs.rules, tuple(map(str, row))))
        inputs.ruled(found.market)
        self._take(inputs)

    def remove_rule(self, given: Mapping[str, Any]) -> None:
        rules = tuple(rule for number, rule in enumerate(self._inputs.rules) if number != given.get("number"))
        self._take(replace(self._inputs, rules=rules))

    def choose(self, given: Mapping[str, Any]) -> None:
        """A value of None or False takes a choice back."""
        choices = self._inputs.choices | {
            name: given[name] for name in (*KEYWORDS, "agents", "objects") if name in given
        }
        choices = {name: value for name, value in choices.items() if value is not None and value is not False}
        seconds(choices.get("time_limit", 0))
        whole_number(choices.get("seed", 0), "seed")
        self._inputs = replace(self._inputs, choices=choices)

    def start(self, given: Mapping[str, Any]) -> None:
        if self._reading.market is None:
            raise InputError("Give the preferences, answer any questions and confirm what was assumed, before you run.")
        if self.progress()["state"] == "running":
            raise InputError("A search is running. Stop it first.")
        self.close()
        self._run = Run(self._inputs, self._folder / f"run-{next(self._numbers)}")

    def stop(self, given: Mapping[str, Any]) -> None:
        if self._run is not None:
            self._run.stop()

    def download(self, name: str) -> bytes | None:
        found, market = self._reading.found, self._reading.market
        if name == "reading.json" and found is not None and market is not None:
            return reading_bytes(found.reading)
        if name == "all-rules.csv" and market is not None:
            return csv_bytes(rule_rows(market.data))
        return None if self._run is None else self._run.download(name)
