"""`check`: the checker's verdict on a proof file, and a new search for what a file cannot certify."""

from collections.abc import Mapping
from typing import Any

from kstable.checker import Verdict, verify
from kstable.formats.containers.source import is_file
from kstable.formats.documents.json_files import collector_paused, require_format
from kstable.formats.documents.loading import open_json
from kstable.market.errors import InputError, quoted
from kstable.market.market import Market, require_market
from kstable.market.settings import seconds

_SEARCH_KEYS = ("lower_bound", "max_size", "could_place", "guaranteed")


def check(market: Market, proof: Any, time_limit: float = 10) -> Verdict:
    """Verify a proof, given as a file or as the dictionary from `result.proof()`. The result is true if it holds.

    The lower bound in a proof from `solve` has no short certificate. A new search of `time_limit` seconds tries to
    confirm or refute it, and `bound_confirmed` says how that went.
    """
    data, name, limit = require_market(market), "the proof", seconds(time_limit)
    if is_file(proof):
        name, proof, *_ = open_json(proof)[0]
    require_format(proof, "kstable-proof", name)
    if "format" not in proof:
        raise InputError(f"{name}: this is not a proof file. Make one with --proof.")
    with collector_paused():
        verdict = verify(data, proof)
    return (
        _searched(market, proof, verdict, limit) if verdict and any(key in proof for key in _SEARCH_KEYS) else verdict
    )


def _searched(market: Market, proof: Mapping[str, Any], verdict: Verdict, time_limit: float) -> Verdict:
    from kstable.search.solve import solve  # An audit's proof must not wait for this import.

    bound, max_size, promised = (
        proof.get("lower_bound", 0),
        proof.get("max_size", False),
        proof.get("guaranteed", proof["improvers"]),
    )
    found = solve(market, max(bound, 1), max_size is True, time_limit=time_limit * (bound > 0))
    stated = proof.get("could_place", found.could_place)
    for is_false, reason in (
        (
            type(stated) is not int or stated != found.could_place,
            f"The proof has could_place {quoted(stated)}, but it is {found.could_place}.",
        ),
        (
            type(max_size) is not bool or (max_size and proof["placed"] < found.could_place),
            "The matching is not of maximum size.",
        ),
        (type(promised) is not int or promised < proof["improvers"], "The matching does not keep its guarantee."),
        (
            found.improvers < bound,
            f"The lower bound {bound:,} is false: another matching has {found.improvers:,} improvers.",
        ),
    ):
        if is_false:
            return Verdict(False, reason, False)
    if found.lower_bound >= bound:
        return Verdict(True, f"{verdict.reason} A new search confirms the lower bound of {bound:,}.", True)
    caveat = (
        f"The lower bound of {bound:,} is not confirmed: a new search reached {found.lower_bound:,} in "
        f"{time_limit:g} s."
    )
    return Verdict(True, f"{verdict.reason} {caveat}", False)
