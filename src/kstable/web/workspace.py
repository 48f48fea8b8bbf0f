"""The work that is open: its history, what that shows, and the searches that are under way. It outlives any reload."""

import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from kstable.market.errors import InputError
from kstable.research.demo import demo_files
from kstable.web import actions
from kstable.web.downloads import DOWNLOADS, HANDOUTS
from kstable.web.history import History
from kstable.web.inputs import Inputs, Upload
from kstable.web.project import Findings, Project
from kstable.web.project_file import SUFFIX, history_in, project_bytes
from kstable.web.recent import RecentWork, new_key
from kstable.web.runs import Run
from kstable.web.searches import REPAIR, RUN, TRACE, job_request
from kstable.web.shown import Shown

PROJECT, PROJECT_FILE = "project", f"project{SUFFIX}"
_DEMO_FILES = ("preferences", "capacities", "groups", "matching")


class Workspace:
    """Whoever calls it holds its `lock`. A change that is refused changes nothing."""

    def __init__(self, recent: RecentWork) -> None:
        self.lock, self.recent = threading.Lock(), recent
        self.tab: str | None = None  # The one that opened the page last. Any other is told so.
        self.key, self.history, self.shown = new_key(), History(), Shown.of(Project())
        self.revision = secrets.token_hex(4)  # It names the project shown, so that a stale request does nothing.
        self.save_error: str | None = None
        self.deleted: tuple[str, History] | None = None  # The last, until the page is closed.
        self.search: Run | None = None
        self.trace: Run | None = None

    def close(self) -> None:
        for run in filter(None, (self.search, self.trace)):
            run.close()
        self.search = self.trace = None

    def do(self, action: str, given: dict[str, Any]) -> None:
        own: dict[str, Callable[[], None]] = {
            "undo": lambda: self._show(self.history.undone()),
            "redo": lambda: self._show(self.history.redone()),
            "run": lambda: self._begin_search(RUN),
            "repair": lambda: self._begin_search(REPAIR),
            "trace": self._begin_trace,
            "stop": self._stop,
            "demo": self._open_demo,
            "new": lambda: self._open(new_key(), History()),
            "open": lambda: self._open(str(given.get("work")), self.recent.open(given.get("work"))),
            "delete": lambda: self._delete(str(given.get("work"))),
            "restore": self._restore,
        }
        if action in own:
            own[action]()
        elif action in actions.ACTIONS:
            self._add(actions.ACTIONS[action](self.shown, given))
        else:
            raise InputError("The page has no such control. Reload it.")

    def drop(self, file: str, upload: Upload) -> None:
        if file == PROJECT or upload.name.lower().endswith(SUFFIX):
            self._open(new_key(), history_in(upload))
        else:
            self._add(actions.dropped(self.shown, file, upload))

    def download(self, name: str) -> bytes:
        if name == PROJECT_FILE:
            return project_bytes(self.history)
        content = DOWNLOADS[name](self.shown)
        if name in HANDOUTS and not self.shown.project.is_published:
            pairs = self.shown.allocation.pairs
            self._inform(lambda own: own if own.is_published else replace(own, reference=pairs, is_published=True))
        return content

    def _add(self, project: Project) -> None:
        before, shown = self.shown.project, self.shown.followed_by(project)
        if shown.project.after("") != before.after(""):
            self._show(self.history.added(shown.project), shown)

    def _inform(self, fact: Callable[[Project], Project]) -> None:
        """It is no action, so a request that was made before it is not stale."""
        revision = self.revision
        self._show(self.history.informed(fact))
        self.revision = revision

    def _show(self, history: History, shown: Shown | None = None) -> None:
        self.shown = shown or Shown.of(history.shown, self.shown.reading)
        self.history, self.revision = history, secrets.token_hex(4)
        if len(history.projects) > 1 or history.shown.inputs.uploads:
            self.save_error = self.recent.save(self.key, history)
        self.search, self.trace = (self._if_still_wanted(run) for run in (self.search, self.trace))

    def _if_still_wanted(self, run: Run | None) -> Run | None:
        """A search for other rules could give nothing to show."""
        if run is None or run.request.digest == self.shown.digest:
            return run
        run.close()
        return None

    def _open(self, key: str, history: History, may_lose_work: bool = False) -> None:
        if self.save_error and not may_lose_work and self.recent.save(self.key, self.history):
            self.save_error = None  # Whoever asks again has been warned.
            raise InputError("The work that is open could not be saved. Click Save project first, and then try again.")
        self.close()
        self.key, self.save_error = key, None
        self._show(history)

    def _open_demo(self) -> None:
        files = zip(_DEMO_FILES, demo_files().items(), strict=True)
        project = Project(Inputs({file: Upload(name, content) for file, (name, content) in files}))
        self._open(new_key(), History((Shown.of(Project()).followed_by(project).project,)))

    def _delete(self, key: str) -> None:
        self.deleted = None
        with suppress(InputError):  # What is damaged can be deleted too.
            self.deleted = key, self.history if key == self.key else self.recent.open(key)
        self.recent.delete(key)
        if key == self.key:
            self._open(new_key(), History(), may_lose_work=True)

    def _restore(self) -> None:
        if self.deleted is not None:
            self._open(*self.deleted)
            self.deleted = None

    def _begin_search(self, kind: str) -> None:
        if self.search is not None and self.search.is_running:
            raise InputError("A search is running. Stop it first.")
        request, repaired = job_request(kind, self.shown), self.shown.project.allocation if kind == REPAIR else None

        def ended(run: Run, findings: Findings) -> None:
            with self.lock:
                if run is self.search:
                    self._add(actions.found(self.shown, findings, repaired))
                    if kind == RUN and self._suits_trace(run):
                        self._begin_trace()

        self.close()
        self.search = Run(request, ended)

    def _suits_trace(self, run: Run) -> bool:
        is_known = self.shown.curve is not None or self.shown.project.is_proposed
        return not (is_known or run.was_stopped or run.request.start or self.shown.market.data.both_ends_vote)

    def _begin_trace(self) -> None:
        def ended(run: Run, curve: Findings) -> None:
            with self.lock:
                if run is self.trace:
                    findings = self.shown.project.findings
                    self._inform(lambda own: replace(own, curve=curve) if own.findings is findings else own)

        if self.trace is None or not self.trace.is_running:
            self.trace = Run(job_request(TRACE, self.shown), ended)

    def _stop(self) -> None:
        for run in filter(None, (self.search, self.trace)):
            run.stop()
