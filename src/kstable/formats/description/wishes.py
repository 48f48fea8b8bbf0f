"""What is asked of the matching, beyond the market's rules. Each field has a class of its name in `market/rules/`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self, TypedDict

from kstable.formats.description.options import option, options_of, several, stated_parts
from kstable.market.errors import ordinal, suggestion

_BEST = ("best", "the best possible")


class WishKeywords(TypedDict, total=False):
    """The fields of `Wishes`, for type checkers. `max_size` is a parameter of its own."""

    place_all: bool
    must_run: bool
    even: str | Sequence[str] | None
    worst_rank: int | str | None
    stable: bool
    no_losers: bool
    mean_rank: float | str | None
    total_score: float | str | None
    weights: str | Sequence[float] | None
    changes: int | str | None
    friends_met: int | None


def _unless_false(given: Any) -> Any:
    return None if given is False else given


@dataclass(frozen=True)
class Wishes:
    max_size: bool = option(
        False, bool, "Look only among the matchings that place the most.", label="Place as many as possible"
    )
    place_all: bool = option(
        False,
        bool,
        "Give everyone a seat, as few as possible off their lists.",
        label="Give everyone a seat, even off their list",
    )
    must_run: bool = option(
        False, bool, "Leave no object with a minimum empty.", label="Everything with a minimum takes place"
    )
    even: tuple[str, ...] = option(
        (),
        lambda given: several(given or ()),
        "Loads differ by at most N, or as little as places as many. Repeat it for several kinds.",
        "objects|people|groups[:N]",
        repeats=True,
        label="Keep even",
        choices=(("objects", "the sizes"), ("people", "people's numbers of places"), ("groups", "the groups' loads")),
    )
    worst_rank: int | str | None = option(
        None,
        _unless_false,
        "Nobody holds worse than an R-th choice.",
        "R|best",
        label="Nobody below their",
        choices=(
            ("", "any choice"),
            ("best", "best possible limit"),
            *((str(rank + 1), f"{ordinal(rank)} choice") for rank in range(12)),
        ),
    )
    stable: bool | None = option(
        None,
        bool,
        "Allow no blocking pair. For assign, that is the default where both sides rank.",
        label="Respect both sides' rankings: no blocking pair",
    )
    no_losers: bool = option(False, bool, "Nobody is worse off than in --start.", label="Nobody is worse off than now")
    mean_rank: float | str | None = option(
        None,
        _unless_false,
        "The mean rank is at most R, the least possible, or P% more. Implies --max-size.",
        "R|best|+P%",
        label="Average choice",
        choices=(("", "automatic"), _BEST, *((f"+{p}%", f"within {p}% of the best") for p in (1, 2, 5, 10))),
    )
    total_score: float | str | None = option(
        None,
        _unless_false,
        "The total score is at least S, the most possible, or P% less. Implies --max-size.",
        "S|best|-P%",
        label="Total score",
        choices=(("", "automatic"), _BEST, *((f"-{p}%", f"within {p}% of the best") for p in (1, 2, 5, 10))),
    )
    weights: str | Sequence[float] | None = option(
        None,
        _unless_false,
        "Gives the ranks scores. The last serves for all later ranks.",
        "A,B,…",
        label="Points for each choice, as in 10,6,3",
    )
    changes: int | str | None = option(
        None,
        _unless_false,
        "At most N of those whom --start places must move. The start may be out of date.",
        "N|best",
        label="People who must move:",
        choices=(
            ("", "any number"),
            ("best", "as few as possible"),
            *((str(most), f"at most {most}") for most in (0, 2, 5, 10, 20)),
        ),
    )
    friends_met: int | None = option(
        None,
        _unless_false,
        "Meet only N of the wishes for a friend, in place of the most.",
        "N",
        label="Wishes for a friend to meet, if not the most",
    )

    @classmethod
    def of(cls, **keywords: Any) -> Self:
        options = options_of(cls)
        for unknown in keywords.keys() - options.keys():
            raise TypeError(f"There is no keyword argument {unknown!r}.{suggestion(unknown, options)}")
        return cls(**{name: options[name].parse(value) for name, value in keywords.items() if value is not None})

    @property
    def asked(self) -> dict[str, Any]:
        return stated_parts(self)


NEED_A_START = ("no_losers", "changes")
