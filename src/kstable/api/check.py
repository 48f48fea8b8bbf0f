"""`check`: the verdict on a proof file."""

from dataclasses import replace
from typing import Any

from kstable.checker.verify import Verdict, verify
from kstable.formats.containers.source import is_file
from kstable.formats.documents.json_files import collector_paused, require_format
from kstable.formats.documents.loading import open_json
from kstable.market.arguments import Document
from kstable.market.errors import InputError
from kstable.market.market import Market, require_market
from kstable.market.settings import seconds


def check(market: Market, proof: Document, time_limit: float = 10, *, strict: bool = False) -> Verdict:
    """Verify a proof. The result is true only if every claim is confirmed.

    A proof from `solve` carries a certificate of its lower bound, which gives `certified_bound`. Where that falls
    short, a new search tries to confirm or refute the rest. `bound_confirmed` says whether all was shown.

    Args:
        market: The market that the proof is about.
        proof: A file, or the dictionary from a result's `proof()`.
        time_limit: In seconds, for that search.
        strict: Rely on the certificate alone, with no search.
    """
    data, name, limit = require_market(market), "the proof", seconds(time_limit)
    claims: Any = proof
    if is_file(proof):
        name, claims, *_ = open_json(proof)[0]
    require_format(claims, "kstable-proof", name)
    if "format" not in claims:
        raise InputError(f"{name}: this is not a proof file. Make one with --proof.")
    with collector_paused():
        verified = verify(data, claims)
    verdict = verified.verdict
    if not verified.uncertified:
        return verdict
    if strict:
        return replace(verdict, reason=f"It does not certify {', nor '.join(verified.uncertified)}. {verdict.reason}")
    from kstable.search.check import searched  # An audit's proof must not wait for the search to load.

    return searched(data, claims, verified, limit)
