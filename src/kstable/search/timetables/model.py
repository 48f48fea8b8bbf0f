"""The exact model. Each rule is posed here once, over the variables

sits[i, s]     0 or 1: agent i is in sitting s
runs[s]        0 or 1: sitting s may hold someone
holds[e]       0 or 1: entry e is held, in any sitting
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, entries_of, filled, row_of_entry
from kstable.market.csr import SeatMarket
from kstable.market.lists import UNPLACED
from kstable.market.rules.even import OBJECTS, PEOPLE
from kstable.market.rules.stable import Stable
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.programme import NONE, Builder, Programme, Term, values_of
from kstable.search.rules.stable import keep_cutoffs
from kstable.search.timetables.improvers import pose_improvers
from kstable.search.timetables.links import APART, ASKS, TOGETHER
from kstable.search.timetables.loads import Loads, spreads
from kstable.search.timetables.options import Options, Part
from kstable.search.timetables.plan import FRIENDS, KEPT, NOTHING, SERVED, SUMS, Aim, Plan


class Model(NamedTuple):
    """`sits` has a variable for each option. `covers` has one for each object, and then each group."""

    programme: Programme
    options: Options
    sits: Array
    covers: Array

    def timetable(self, plan: Plan, values: Array) -> Array:
        is_held = values_of(self.sits, values) > 0
        return plan.timetable(self.options.agent[is_held], self.options.sitting[is_held])

    def hints(self, plan: Plan, seat: Array) -> tuple[Array, Array]:
        return self.sits, np.isin(np.arange(len(self.sits)), self.options.find(*plan.held_in(seat)[:2]))


def model_of(plan: Plan, aim: Aim, part: Part) -> Model:
    posing = _Posing(plan, Options.of(plan, part))
    posing.keep_timetables()
    posing.keep_loads()
    posing.keep_tallies()
    posing.keep_links()
    posing.keep_floors()
    posing.keep_even()
    if Stable() in plan.wishes:
        posing.keep_stable()
    model = posing.model
    sums = {number: posing.sum(number) for number in SUMS if aim.weights[number] or plan.limit[number] < NOTHING}
    for number in (number for number in sums if plan.limit[number] < NOTHING):
        model.at_most(plan.limit[[number]], sums[number])
    covers, offset = filled(0, NONE), 0
    if aim.sees_improvers:
        covers, offset = pose_improvers(model, plan, posing.holds, part.agents)
    programme = model.finish(np.array([offset]))
    if aim.most_improvers is not None:
        programme = programme.costing_at_most(aim.most_improvers)
    cost = programme.cost * aim.improvers
    for number, (coefficient, variable, _) in sums.items():
        np.add.at(cost, variable[variable != NONE], aim.weights[number] * coefficient[variable != NONE])
    programme = programme._replace(cost=cost, offset=programme.offset * aim.improvers)
    return Model(programme, posing.options, posing.sits, covers)


class _Posing:
    def __init__(self, plan: Plan, options: Options) -> None:
        self.plan, self.options, self.model, self.loads = plan, options, Builder(), Loads.of(plan)
        self.agents, self.sittings = len(plan.choices.places), len(plan.choices.seats)
        self.place = plan.object_of[options.sitting]
        self.sits = self.model.switches(len(options.agent))

    def at_most_one(self, keys: Array, variables: Array) -> None:
        _, row, sharing = np.unique(keys, False, True, True)
        self.model.at_most(np.ones(len(sharing)), Term(1, variables, row), where=sharing > 1)

    def keep_timetables(self) -> None:
        """An agent is in at most one sitting of an object, and one at a time. It is in one of each pin's."""
        choices, (agent, sitting, entry, _) = self.plan.choices, self.options
        self.at_most_one(agent.astype(np.int64) << 32 | self.place, self.sits)
        start, times = entries_of(choices.first_time, sitting)
        at = row_of_entry(start)
        self.at_most_one(agent[at].astype(np.int64) << 32 | choices.time[times], self.sits[at])
        self.model.at_least(np.ones(self.plan.entries), Term(1, self.sits, entry), where=choices.is_pinned)

    def keep_loads(self) -> None:
        """For each agent, sitting and group: its least <= the sum of its sits <= its most."""
        loads, options = self.loads, self.options
        for unit, least, most in (
            (options.agent, loads.agent_least, loads.agent_most),
            (options.sitting, loads.sitting_least, loads.sitting_most),
            (self.plan.choices.group[self.place], loads.group_least, loads.group_most),
        ):
            load = Term(1, self.sits, unit)
            self.model.exactly(most, load, where=least == most)
            self.model.at_most(most, load, where=(least != most) & (most < np.bincount(unit, minlength=len(most))))
            self.model.at_least(least, load, where=(least != most) & (least > 0))

    @cached_property
    def runs(self) -> Array:
        """sits[i, s] <= runs[s], for the sittings of which a rule speaks only if they run."""
        is_needed = (self.loads.minimum > 0) | any(tally.most < 0 for tally in self.plan.tallies)
        runs, sitting = self.model.switches(self.sittings, where=is_needed), self.options.sitting
        self.model.at_most(
            np.zeros(len(sitting)), Term(1, self.sits), Term(-1, runs[sitting]), where=is_needed[sitting]
        )
        return runs

    def keep_tallies(self) -> None:
        """For each sitting: minimum * runs <= the sum of sits, and the sum of weight * sits <= a tally's most."""
        nothing, minimum, (agent, sitting, *_) = np.zeros(self.sittings), self.loads.minimum, self.options
        self.model.at_least(nothing, Term(1, self.sits, sitting), Term(-minimum, self.runs), where=minimum > 0)
        for weight, most in self.plan.tallies:
            weighed = Term(weight[agent], np.where(weight[agent] != 0, self.sits, NONE), sitting)
            self.model.at_most(nothing + max(most, 0), weighed, *[Term(-most, self.runs)] * (most < 0))

    def beside(self, kind: int) -> tuple[Array, Array]:
        """For each link and each option of its agent: that option, and the other's variable in the same sitting."""
        agent, other = self.plan.links.of_kind(kind)
        link, option = self.options.of_each(agent, self.agents)
        return option, np.append(self.sits, NONE)[self.options.find(other[link], self.options.sitting[option])]

    def keep_links(self) -> None:
        """Together: sits[i, s] <= sits[j, s]. Apart: sits[i, s] + sits[j, s] <= 1."""
        option, theirs = self.beside(TOGETHER)
        self.model.at_most(np.zeros(len(option)), Term(1, self.sits[option]), Term(-1, theirs))
        option, theirs = self.beside(APART)
        own = self.sits[option]
        self.model.at_most(np.ones(len(option)), Term(1, own), Term(1, theirs), where=own < theirs)

    def keep_floors(self) -> None:
        """If an agent's k-th best place has a floor, k of its sits are at least as good."""
        plan, places = self.plan, np.flatnonzero(self.plan.floors < UNPLACED)
        row, option = self.options.of_each(plan.owner[places], self.agents)
        is_as_good = np.append(plan.choices.rank, UNPLACED)[self.options.entry[option]] <= plan.floors[places][row]
        least = places - plan.data.first_place[plan.owner[places]] + 1
        self.model.at_least(least, Term(1, self.sits[option[is_as_good]], row[is_as_good]))

    def keep_even(self) -> None:
        """level <= load <= level + the spread. The first of these need not hold for one that is full, or closed."""
        model, (agent, sitting, *_) = self.model, self.options
        for (kind, room, may_close), spread in spreads(self.plan):
            unit = sitting if kind == OBJECTS else agent if kind == PEOPLE else self.plan.choices.group[self.place]
            unit, top = np.where(unit < len(room), unit, NONE), min(int(room.max(initial=0)), self.plan.data.voters)
            level = np.repeat(model.variables(np.zeros(1, np.int64), top), len(room))
            load, full = Term(1, self.sits, unit), model.switches(len(room), where=room < top)
            model.at_most(np.full(len(room), spread), load, Term(-1, level))
            model.at_least(np.zeros(len(room)), load, Term(-room.clip(0, top), full), where=room < top)
            runs = [Term(-top, self.runs)] if kind == OBJECTS else []
            model.at_least(np.zeros(len(room)), load, Term(-1, level), Term(top, full), where=~may_close)
            model.at_least(np.full(len(room), -top), load, Term(-1, level), Term(top, full), *runs, where=may_close)

    @cached_property
    def holds(self) -> Array:
        entry, holds = self.options.entry, filled(self.plan.entries, NONE)
        holds[entry[entry >= 0]] = self.sits[entry >= 0]
        is_split = np.bincount(entry[entry >= 0], minlength=len(holds)) > 1
        holds = np.where(is_split, self.model.switches(len(holds), where=is_split), holds)
        self.model.exactly(np.zeros(len(holds)), Term(1, holds), Term(-1, self.sits, entry), where=is_split)
        return holds

    def keep_stable(self) -> None:
        plan, data, everyone = self.plan, self.plan.data, np.arange(self.agents)
        is_open, csr = data.pinned[plan.choices.agent] < 0, data.csr
        assert isinstance(csr, SeatMarket)
        lists = plan.choices.lists.keep(is_open)
        market = SeatMarket(lists, csr.seats, data.priority(lists.owners(), lists.item), data.groups_rank)
        domain = replace(Domain.of(market, everyone), enviable=plan.pairs.is_envied[is_open])
        keep_cutoffs(Holdings(self.model, domain, everyone, everyone, everyone * 0, [self.holds[is_open]]), market)

    def sum(self, number: int) -> Term:
        plan, (agent, sitting, entry, _) = self.plan, self.options
        if number == SERVED:
            return self.agents_with(self.sits, agent)
        if number == FRIENDS:
            return self.agents_with(self.meetings(), agent)
        cost = np.append(plan.cost[number], 0)[entry]
        if number == KEPT:
            cost = np.where(np.append(plan.former, -1)[entry] == sitting, -1, 0)
        return Term(cost, np.where(cost != 0, self.sits, NONE), 0)

    def meetings(self) -> Array:
        """meets[i, s] <= sits[i, s], and <= the sum of sits[f, s] over the friends f whom i named."""
        option, theirs = self.beside(ASKS)
        may_meet, nothing = np.bincount(option[theirs != NONE], minlength=len(self.sits)) > 0, np.zeros(len(self.sits))
        meets = self.model.switches(len(self.sits), where=may_meet)
        self.model.at_most(nothing, Term(1, meets), Term(-1, self.sits), where=may_meet)
        self.model.at_most(nothing, Term(1, meets), Term(-1, theirs, option), where=may_meet)
        return meets

    def agents_with(self, variables: Array, agent: Array) -> Term:
        """Each agent costs -1 if one of its variables is set."""
        if self.plan.data.has_several_places:
            has_some = np.bincount(agent[variables != NONE], minlength=self.agents) > 0
            counts = self.model.switches(self.agents, where=has_some)
            self.model.at_most(np.zeros(self.agents), Term(1, counts), Term(-1, variables, agent), where=has_some)
            variables = counts
        return Term(np.full(len(variables), -1), variables, 0)
