"""A project with all that follows from it."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from kstable.formats.description.wishes import NEED_A_START, Wishes
from kstable.formats.documents.readings import read_instructions
from kstable.market.errors import InputError
from kstable.market.market import Market
from kstable.market.rules.rule import Wish
from kstable.market.rules.stable import Stable
from kstable.market.rules.table import binding_wishes
from kstable.search.defaults import is_stable_by_default
from kstable.web.editor import AllocationEditor
from kstable.web.pairs import Pairs, differences, in_order, pairs_of
from kstable.web.project import YOURS, Allocation, Findings, Option, Project
from kstable.web.understanding import Understanding, understand


@dataclass(frozen=True)
class Shown:
    project: Project
    reading: Understanding

    @classmethod
    def of(cls, project: Project, earlier: Understanding | None = None) -> Self:
        return cls(project, understand(project.inputs, earlier))

    def followed_by(self, project: Project) -> "Shown":
        """What an action made, brought into line with its market: who is who now, and the user's own allocation."""
        read_instructions(project.inputs.stated)  # Refuses what is no reading.
        if project.fingerprint is not None and project.inputs.uploads != self.project.inputs.uploads:
            last = project.fingerprint
            former = project.inputs.former_names | {
                name: last.called.get(name, name) for name in last.lists | last.seats
            }
            project = replace(project, inputs=replace(project.inputs, former_names=former))
        reading = understand(project.inputs, self.reading)
        if reading.as_read is None or reading.fingerprint is None:
            return Shown(project, reading)
        if project.fingerprint is not None and (names := project.fingerprint.renaming(reading.fingerprint)):
            project = project.renamed(names, both_ends=reading.as_read.model == "roommates")
            reading = understand(project.inputs, reading)
        assert reading.as_read is not None and reading.fingerprint is not None
        allocation, own = project.allocation, reading.as_read.assigned
        if allocation is None or allocation.origin == YOURS:
            made_for = reading.fingerprint if allocation is None else allocation.made_for
            allocation = None if own is None else Allocation(YOURS, pairs_of(own), made_for)
        project = replace(project, allocation=allocation, fingerprint=reading.fingerprint)
        return Shown(replace(project, understood=reading.whole_reading), reading)

    @property
    def market(self) -> Market:
        if self.reading.market is None:
            raise InputError("Give the preferences, and answer any questions, before you go on.")
        return self.reading.market

    @property
    def as_read(self) -> Market:
        if self.reading.as_read is None:
            raise InputError("Rules and corrections come after the files are read.")
        return self.reading.as_read

    @property
    def start(self) -> Pairs | None:
        """The user's own allocation, if a wish speaks of it."""
        is_needed = not self.project.inputs.wishes.keys().isdisjoint(NEED_A_START)
        return pairs_of(self.market.assigned) if is_needed and self.market.assigned is not None else None

    @cached_property
    def digest(self) -> str:
        """Of the market, its rules and the wishes."""
        if self.reading.market is None:
            return ""
        parts = self.reading.digest, self.project.inputs.wishes, self.start and in_order(self.start)
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    @cached_property
    def wishes(self) -> tuple[Wish, ...]:
        """A wish that does not suit the market is left out here, and refused by Run."""
        market, suiting = self.market, {Stable.name: is_stable_by_default(self.market.data)}
        for name, value in Wishes.of(**self.project.inputs.wishes).asked.items():
            with suppress(InputError):
                binding_wishes(market.data, suiting | {name: value}, market.assigned)
                suiting[name] = value
        return binding_wishes(market.data, suiting, market.assigned)

    @cached_property
    def editor(self) -> AllocationEditor | None:
        allocation, reading = self.project.allocation, self.reading
        if allocation is None or reading.market is None or reading.fingerprint is None:
            return None
        return AllocationEditor(allocation, reading.market, reading.fingerprint, self.wishes)

    @property
    def allocation(self) -> AllocationEditor:
        if self.editor is None:
            raise InputError("There is no allocation yet.")
        return self.editor

    def _if_current(self, findings: Findings | None) -> Findings | None:
        return findings if findings is not None and findings.digest == self.digest else None

    @property
    def findings(self) -> Findings | None:
        return self._if_current(self.project.findings)

    @property
    def curve(self) -> Findings | None:
        return self._if_current(self.project.curve)

    @property
    def options(self) -> list[Option]:
        return [option for found in (self.findings, self.curve) if found is not None for option in found.options]

    @cached_property
    def chosen(self) -> Option | None:
        """The option that is the allocation shown. Only then does what was proven of it hold."""
        own = self.allocation.allocation
        same = [option for option in self.options if option.pairs == own.pairs]
        return next((option for option in same if option.label == own.origin), next(iter(same), None))

    @property
    def standing(self) -> tuple[str, ...]:
        if self.chosen is not None:
            return self.chosen.standing
        return tuple(f"The search found one in which {best.improvers:,} could." for best in self.options[:1])

    @cached_property
    def changes(self) -> list[str] | None:
        """Everyone whose place or time differs from the reference, if there is one."""
        reference = self.project.reference
        return None if reference is None else differences(self.market.data, reference, self.allocation.pairs)
