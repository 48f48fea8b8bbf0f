"""The projects that the user's actions have made, one after another."""

from collections.abc import Callable
from typing import NamedTuple, Self

from kstable.market.errors import InputError
from kstable.web.project import Project

_MOST_PROJECTS = 200


class History(NamedTuple):
    projects: tuple[Project, ...] = (Project(),)
    position: int = 0

    @property
    def shown(self) -> Project:
        return self.projects[self.position]

    @property
    def next(self) -> Project | None:
        return self.projects[self.position + 1] if self.position + 1 < len(self.projects) else None

    def added(self, project: Project) -> Self:
        """What was undone cannot be redone after this."""
        projects = (*self.projects[: self.position + 1], project)[-_MOST_PROJECTS:]
        return type(self)(projects, len(projects) - 1)

    def undone(self) -> Self:
        if not self.position:
            raise InputError("There is nothing to undo.")
        return self._replace(position=self.position - 1)

    def redone(self) -> Self:
        if self.next is None:
            raise InputError("There is nothing to redo.")
        return self._replace(position=self.position + 1)

    def informed(self, fact: Callable[[Project], Project]) -> Self:
        """With a fact that Undo cannot take back, such as that the lists were handed out."""
        return self._replace(projects=tuple(map(fact, self.projects)))

    def with_same_files(self) -> Self:
        """For a file that may be passed on. It must not hold a spreadsheet that was replaced or removed."""
        first, uploads = self.position, self.shown.inputs.uploads
        while first and self.projects[first - 1].inputs.uploads == uploads:
            first -= 1
        return type(self)(self.projects[first : self.position + 1], self.position - first)
