"""The page's work without a browser."""

import time
from contextlib import closing

import pytest
from samples import sheets_of

from kstable.web.inputs import Upload
from kstable.web.recent import RecentWork
from kstable.web.view import view
from kstable.web.workspace import Workspace


class Page:
    def __init__(self, folder):
        self.space = Workspace(RecentWork(folder / "projects"))

    def close(self):
        self.space.close()

    @property
    def view(self):
        with self.space.lock:
            return view(self.space)

    @property
    def market(self):
        return self.space.shown.market

    def drop(self, file, content, name=None):
        with self.space.lock:
            self.space.drop(
                file, Upload.of(name or f"{file}.csv", content if isinstance(content, bytes) else content.encode())
            )
        return self.view

    def do(self, action, **given):
        with self.space.lock:
            self.space.do(action, given)
        return self.view

    def download(self, name):
        with self.space.lock:
            return self.space.download(name)

    def search(self, action, may_fail=False):
        self.do(action)
        while (run := self.view["run"])["state"] == "running":
            time.sleep(0.05)
        assert run["state"] == "done" or (may_fail and "memory" not in run["message"]), run
        with self.space.lock:
            self.space.close()  # The trade-off would come in at any moment.
        return self.view

    @property
    def timetable(self):
        rows = sheets_of(self.download("allocation.xlsx"))["matching"]
        return {(row["agent"], row["partner"], row.get("times")) for row in rows if row["partner"]}


@pytest.fixture
def page(tmp_path):
    with closing(Page(tmp_path / "own")) as page:
        yield page
