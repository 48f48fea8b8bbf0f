"""The searches of one page: one for the best allocation, and after it one for the trade-off."""

import itertools
from pathlib import Path
from typing import Any

from kstable.web.allocation import Pair
from kstable.web.inputs import Inputs
from kstable.web.runs import CURVE, SOLVE, Errand, Run


class Searches:
    def __init__(self, folder: Path) -> None:
        self._folder, self._numbers = folder, itertools.count()
        self.main: Run | None = None
        self.curve: Run | None = None

    def _runs(self) -> list[Run]:
        return [run for run in (self.main, self.curve) if run is not None]

    def close(self) -> None:
        for run in self._runs():
            run.close()
        self.main = self.curve = None

    def stop(self) -> None:
        for run in self._runs():
            run.stop()

    def solve(self, inputs: Inputs, published: frozenset[Pair] | None = None) -> None:
        self.close()
        self.main = self._begun(Errand(SOLVE, inputs, published))

    def trace(self, inputs: Inputs, known: frozenset[Pair] | None) -> None:
        if self.curve is not None:
            self.curve.close()
        self.curve = self._begun(Errand(CURVE, inputs, known))

    def _begun(self, task: Errand) -> Run:
        return Run(task, self._folder / f"run-{next(self._numbers)}")

    def progress(self) -> dict[str, Any]:
        main, curve = ({"state": "none"} if run is None else run.progress() for run in (self.main, self.curve))
        return main | {"curve": curve}

    def options(self, inputs: Inputs) -> list[dict[str, Any]]:
        """Of the searches that were made for this market."""
        return [
            option
            for run in self._runs()
            if run.task.inputs.has_market_of(inputs)
            for option in run.found().get("options", ())
        ]
