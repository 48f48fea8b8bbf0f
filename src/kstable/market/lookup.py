"""Find someone by their name, where the market knows them by a number or an address."""

import unicodedata
from collections.abc import Hashable

from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted, some, suggestion


def agent_called(data: MarketData, name: Hashable) -> int:
    """By its id, or else by its id or its name in any case and spacing."""
    if (agent := data.agents.find(name)) >= 0:
        return agent
    captions = data.captions("agents")
    for names in (data.agents.values, captions):
        fitting = [agent for agent, own in enumerate(names) if _words(own) == _words(name) != []]
        if len(fitting) > 1:
            raise InputError(f"{quoted(name)} is the name of {some(data.agents.at(fitting))}. Give one of those.")
        if fitting:
            return fitting[0]
    hint = suggestion(name, [*data.agents.values, *filter(None, captions)])
    raise InputError(f"Nobody in the market is called {quoted(name)}.{hint}")


def _words(name: Hashable) -> list[str]:
    return unicodedata.normalize("NFKC", str(name)).casefold().split()
