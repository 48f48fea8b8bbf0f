"""The report on an allocation that is to be published."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from kstable.criteria.audit import Audit
from kstable.market.rules.budget import Limited
from kstable.market.rules.mean_rank import mean_rank, rank_profile
from kstable.market.rules.rule import Wish
from kstable.market.rules.table import breaches
from kstable.market.rules.total_score import total_score
from kstable.report import allocation, lists, pictures, words
from kstable.report.rendering import assumptions_in_words, load_tables, origins_of, rendered, shown_origins

if TYPE_CHECKING:
    from kstable.search.solution import Solution

_MOST_BREACHES = 50


class Account(NamedTuple):
    """An allocation with all that is said of it. `others` are the allocations beside it, by their names.

    A wish for the best of something cannot be checked on one allocation, so it counts as kept only if `is_searched`.
    """

    audit: Audit
    wishes: tuple[Wish, ...]
    standing: Sequence[str]
    changed: Sequence[str]
    others: Sequence[tuple[str, Audit]]
    seed: int
    is_searched: bool = True


def account_of(best: "Solution", others: Sequence[tuple[str, Audit]], anonymous: bool, nouns: Any) -> Account:
    named = [(words.PLAIN_METHODS.get(name, name), row) for name, row in others]
    standing = allocation.standing(best, allocation.nouns(best.matching.data, nouns).agents)
    return Account(best, best.wishes, standing, words.changed(best, not anonymous), named, best.seed)


def allocation_page(account: Account, anonymous: bool, given_nouns: Any) -> bytes:
    subject, wishes = account.audit, account.wishes
    matching, nouns = subject.matching, allocation.nouns(subject.matching.data, given_nouns)
    rules = [*matching.data.rules, *(wish for wish in wishes if not isinstance(wish, Limited))]

    def row(name: str, own: Audit) -> dict[str, Any]:
        size, mean = own.matching.size, mean_rank(rank_profile(own.matching))
        fewer_friends = (subject.friends_met or 0) - (own.friends_met or 0)
        caveats = [
            *[f"places {matching.size - size:,} fewer"] * (size < matching.size),
            *[f"puts {fewer_friends:,} fewer with a friend"] * (fewer_friends > 0),
            *["breaks a rule"] * bool(breaches(own.matching, rules)),
        ]
        return {
            "name": pictures.label(name),
            "size": size,
            "mean_rank": "" if mean is None else f"{mean:.2f}",
            "improvers": own.improvers,
            "bands": pictures.rank_bands(own),
            "caveat": " and ".join(caveats),
        }

    rows = [row("This allocation", subject), *(row(*other) for other in account.others)]
    broken = breaches(matching, (*matching.data.rules, *wishes))
    audits = [subject, *(own for _, own in account.others)]
    content = {
        "warnings": [subject.warning],
        "assumed": assumptions_in_words(subject.assumptions, anonymous),
        "outcome": allocation.who_got_what(subject, nouns.agents, total_score(matching, wishes), not anonymous),
        "standing": account.standing,
        "changed": account.changed,
        "rows": [] if allocation.is_indifferent(matching) else rows,
        "rules": lists.rules_used(matching.data, wishes, anonymous),
        "broken": broken[:_MOST_BREACHES],
        "keeps_all": not broken and (account.is_searched or not wishes),
        "loads": load_tables(matching, nouns.objects),
        "agents": None if anonymous else pictures.agent_table(subject),
        "origins": shown_origins(origins_of(audits), anonymous),
        "improvers": subject.improvers,
        "voters": subject.voters,
        "seed": account.seed,
        "bands": pictures.RANK_BANDS,
        "caution": words.CAUTION.replace("matching", "allocation"),
    }
    return rendered("allocation.html", content)
