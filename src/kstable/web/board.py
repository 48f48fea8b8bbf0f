"""The allocation that is shown, with its figures, as the JSON that the page draws."""

from collections.abc import Callable
from typing import Any

import numpy as np

from kstable.criteria.audit import Audit
from kstable.market.errors import ordinal
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rules.mean_rank import mean_rank, rank_profile
from kstable.market.rules.minimum import Minimum, sitting_minimums
from kstable.market.rules.table import breaches_of
from kstable.report import lists, words
from kstable.report.causes import causes_unplaced, closures
from kstable.web.command import command_of
from kstable.web.downloads import private_headings, verdict
from kstable.web.pairs import differences
from kstable.web.project import YOURS
from kstable.web.shown import Shown

_NAMED_RANKS = 3
_MOST_BREACHES = 50


def board(shown: Shown, plainly: Callable[[str], str]) -> dict[str, Any]:
    editor, project = shown.allocation, shown.project
    audit, matching, data = editor.audit, editor.matching, editor.market.data
    broken = [one._replace(sentence=plainly(one.sentence)) for one in breaches_of(matching, editor.rules)]
    untimed = audit.notes[-1:] * (data.times is not None and matching.sitting is None)
    notes = [*closures(matching), *causes_unplaced(matching), *words.friends(audit), *words.off_list(audit), *untimed]
    command = command_of(shown)
    return _who_has_what(audit) | {
        "improvers": audit.improvers,
        "mean_rank": mean_rank(rank_profile(matching)),
        "size": matching.size,
        "verdict": verdict(shown),
        "standing": shown.standing,
        "caution": plainly(words.CAUTION),
        "warning": audit.warning and plainly(audit.warning),
        "notes": list(map(plainly, notes)),
        "spread": _spread(matching),
        "broken": [breach._asdict() for breach in broken[:_MOST_BREACHES]],
        "broken_count": len(broken),
        "origin": shown.chosen.label if shown.chosen else editor.allocation.origin,
        "is_yours": editor.allocation.origin == YOURS,
        "is_stale": project.findings is not None and shown.findings is None,
        "news": editor.news,
        "changes": shown.changes,
        "is_published": project.is_published,
        "proposed": _proposed(shown),
        "can_pin": not set(project.pins_for_move) <= set(project.inputs.rules),
        "chosen": shown.chosen and shown.chosen.key,
        "options": [
            {name: own for name, own in vars(option).items() if name != "pairs"}
            | {"broken": list(map(plainly, option.broken))}
            for option in shown.options
        ],
        "curve_steps": list(map(plainly, shown.curve.notes)) if shown.curve else (),
        "command": command and command._asdict(),
        "private_columns": private_headings(data),
        "has_responses": data.details is not None and data.details.has_responses,
    }


def _proposed(shown: Shown) -> list[str] | None:
    """Whom the last search would give another place than the published one, while that waits for an answer."""
    if not shown.project.is_proposed or shown.findings is None or shown.project.reference is None:
        return None
    return differences(shown.market.data, shown.project.reference, shown.findings.options[0].pairs)


def _who_has_what(audit: Audit) -> dict[str, Any]:
    """Pairs go by numbers, which count into `agents` and `places`. `gains` are those of the other allocation."""
    matching, data = audit.matching, audit.matching.data
    (agent, place), voter = matching.numbered(), matching.placed_voters
    held, sitting = matching.held[voter], np.zeros_like(agent) if matching.sitting is None else matching.sitting[voter]
    gaining = np.flatnonzero((audit.deviation.held < matching.held)[: data.first_side])
    return {
        "pairs": np.column_stack(
            [agent, place, sitting, np.where(held < UNPLACED, held + 1, 0), matching.is_pinned[voter]]
        ).tolist(),
        "gains": np.column_stack(
            [data.agent_of(gaining), audit.deviation.partner[gaining] - data.object_offset]
        ).tolist(),
        "agents": data.agents.texts,
        "captions": lists.captions(data, "agents"),
        "wanted": np.diff(data.first_place).tolist() if data.has_several_places else None,
        "places": _places(matching),
        "groups": [load._asdict() for load in lists.group_loads(matching)],
        "has_seats": not data.both_ends_vote,
        "has_times": matching.sitting is not None,
    }


def _spread(matching: Matching) -> list[tuple[str, int]]:
    held, partner = matching.held, matching.partner
    named = [(f"{ordinal(rank)} choice", held == rank) for rank in range(_NAMED_RANKS)]
    rare = [
        ("a lower choice", (held >= _NAMED_RANKS) & (held < UNPLACED)),
        ("not on their list", (held == UNPLACED) & (partner >= 0)),
    ]
    nothing = "places empty" if matching.data.has_several_places else "no place"
    bands = [*named, *(band for band in rare if band[1].any()), (nothing, partner < 0)]
    return [(title, int(np.count_nonzero(within))) for title, within in bands]


def _places(matching: Matching) -> list[dict[str, Any]]:
    data = matching.data
    sittings: list[list[dict[str, Any]]] = [[] for _ in range(len(data.objects))]
    if data.times is not None:
        least, captions = sitting_minimums(data, data.rules_of(Minimum)).tolist(), lists.captions(data, "sittings")
        for one, (place, seats) in enumerate(
            zip(data.times.object_of.tolist(), data.times.seats.tolist(), strict=True)
        ):
            sittings[place].append(
                {"seats": seats, "times": data.times.names[one], "least": least[one], "caption": captions[one]}
            )
    parts = zip(lists.object_loads(matching), data.objects.texts, data.seats.group.tolist(), sittings, strict=True)
    return [load._asdict() | {"name": name, "group": group, "sittings": own} for load, name, group, own in parts]
