"""How a search is run, and what it may stop at."""

from dataclasses import dataclass

from kstable.formats.description.options import as_given, option, options_of
from kstable.market.settings import Threshold, seconds, whole_number


@dataclass(frozen=True)
class SearchOptions:
    k: Threshold = option(None, as_given, "A count, or a share such as 2/3 or 60%.", "K")
    majority: bool = option(False, bool, "Ask about more than half of the voters.")
    method: str = option("auto", as_given, "auto, guarantee, local, exact, or a mechanism.", "NAME")
    time_limit: float = option(30, seconds, "For the whole command.", "SECONDS", typed_as=float)
    seed: int = option(0, lambda given: whole_number(given, "seed"), "Draws the lottery.", "N", typed_as=int)
    effort: float | None = option(
        None,
        lambda given: given if given is None else seconds(given, "effort"),
        "A limit on work in place of time, in rough seconds. Such a run repeats.",
        "SECONDS",
        typed_as=float,
    )

    def __post_init__(self) -> None:
        for name, own in options_of(self).items():
            object.__setattr__(self, name, own.parse(getattr(self, name)))
