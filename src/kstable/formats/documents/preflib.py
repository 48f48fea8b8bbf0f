"""PrefLib's .soc, .soi, .toc, .toi and .cat files (preflib.org/format)."""

import re
from collections import Counter
from itertools import chain

import numpy as np

from kstable.formats.cells.spelling import folded
from kstable.formats.layouts.rankings import Rankings, Refused
from kstable.graph.arrays import indices
from kstable.market.build import named_lists
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted, some
from kstable.market.limits import MAX_AGENTS, MAX_ENTRIES, within
from kstable.market.lists import Lists

ORDER_SUFFIXES = (".soc", ".soi", ".toc", ".toi")
_NUMBER = "[0-9]{1,18}+"
_TIER = rf"(?:{_NUMBER}|\{{(?:{_NUMBER}(?:,{_NUMBER})*+)?\}})"
_ORDER = re.compile(rf"({_NUMBER}):((?:{_TIER}(?:,{_TIER})*+)?),?")


def is_preflib(suffix: str, content: bytes) -> bool:
    return suffix in (*ORDER_SUFFIXES, ".cat") or bool(
        re.search(rb"(?m)^# ?(DATA TYPE|NUMBER ALTERNATIVES) ?:", content[:5000])
    )


def preflib_rankings(name: str, content: bytes, unacceptable: tuple[str, ...]) -> Rankings:
    about: dict[str, str] = {}
    orders: list[tuple[int, int, list[list[int]]]] = []
    for number, line in enumerate(re.split(r"\r\n?|\n", content.decode()), 1):
        if line.lstrip().startswith("#"):
            field, _, value = line.lstrip()[1:].partition(":")
            about[" ".join(field.upper().split())] = value.strip()
        elif line.strip():
            orders.append((number, *_order(line, f"{name}, line {number}")))
    items, place, renamed = _alternatives(name, about, orders)
    refused, kept = _refused_categories(name, about, unacceptable)
    lengths, item, key = [], [], []  # type: list[int], list[int], list[int]
    for number, _, tiers in orders:
        before = len(item)
        for position, tier in enumerate(tiers):
            for alternative in () if position in refused else tier:
                if alternative not in place:
                    raise InputError(f"{name}, line {number}: there is no alternative {alternative}.")
                item.append(place[alternative])
                key.append(position)
        lengths.append(len(item) - before)
    counts = [count for _, count, _ in orders]
    within(sum(counts), MAX_AGENTS, name, "voters")
    within(sum(map(int.__mul__, counts, lengths)), MAX_ENTRIES, name, "list entries")
    if about.get("NUMBER VOTERS", str(sum(counts))) != str(sum(counts)):
        stated = quoted(about["NUMBER VOTERS"])
        raise InputError(
            f"{name}: NUMBER VOTERS is {stated}, but the lines hold {sum(counts):,}. Is the file cut short?"
        )
    if not orders and "NUMBER VOTERS" not in about:
        raise InputError(f"{name}: there are no lines of preferences, such as '1: 3,1,2'.")
    distinct = Lists.ranked(np.array(lengths, np.int64), indices(item), indices(key))
    order_of_voter = np.repeat(np.arange(len(orders)), np.array(counts, np.int64))
    lists = distinct.rows(order_of_voter)
    banned = [
        [place[one] for at in refused for one in chain(*tiers[at : at + 1]) if one in place] for *_, tiers in orders
    ]
    bans = Lists.ranked(np.array(list(map(len, banned)), np.int64), indices([one for own in banned for one in own]))
    bans = bans.rows(order_of_voter)
    voters = list(map(str, range(1, lists.size + 1)))
    return Rankings(
        name,
        "PrefLib",
        voters,
        items,
        lists,
        lambda _: name,
        lambda _: name,
        declared=True,
        anonymous=True,
        notes=(*renamed, *kept),
        refused=(Refused(bans.owners(), bans.item, items),),
    )


def _order(line: str, where: str) -> tuple[int, list[list[int]]]:
    found = None if re.search(r"[0-9]\s+[0-9]", line) else _ORDER.fullmatch("".join(line.split()))
    if found is None:
        raise InputError(f"{where}: {quoted(line)} is not a PrefLib order such as '2: 3,{{1,4}},2'.")
    tiers = re.findall(r"\{[^}]*\}|[0-9]+", found[2])
    return int(found[1]), [[int(word) for word in tier.strip("{}").split(",") if word] for tier in tiers]


def _numbered(about: dict[str, str], prefix: str) -> dict[int, str]:
    return {
        int(found[1]): value for key, value in about.items() if (found := re.fullmatch(f"{prefix} ({_NUMBER})", key))
    }


def _alternatives(
    name: str, about: dict[str, str], orders: list[tuple[int, int, list[list[int]]]]
) -> tuple[list[str], dict[int, int], list[str]]:
    """Their names, the place among them of each one's number, and notes."""
    named = _numbered(about, "ALTERNATIVE NAME")
    if re.fullmatch(_NUMBER, stated := about.get("NUMBER ALTERNATIVES", "")):
        within(int(stated), MAX_AGENTS, name, "alternatives")
        if len(named) < int(stated):
            first = 0 if 0 in named else 1
            named = dict.fromkeys(range(first, first + int(stated)), "") | named
    elif not named:
        named = dict.fromkeys(sorted({number for _, _, tiers in orders for tier in tiers for number in tier}), "")
    names = {number: text or str(number) for number, text in named.items()}
    uses, notes = Counter(names.values()), []
    if twice := [text for text, count in uses.items() if count > 1]:
        notes.append(f"{name}: several alternatives are named {some(twice)}, so each has its number added.")
        names = {number: f"{text} ({number})" if uses[text] > 1 else text for number, text in names.items()}
        if len(set(names.values())) < len(names):
            raise InputError(f"{name}: several alternatives are named {some(twice)}. Give each its own name.")
    return list(names.values()), {number: place for place, number in enumerate(names)}, notes


def _refused_categories(name: str, about: dict[str, str], unacceptable: tuple[str, ...]) -> tuple[set[int], list[str]]:
    categories, notes = _numbered(about, "CATEGORY NAME"), []
    places = {key: number - 1 for number, text in categories.items() for key in (str(number), *folded([text]))}
    for word, key in zip(unacceptable, folded(unacceptable), strict=True):
        if categories and key not in places and key != "none":
            raise InputError(f"{name}: {quoted(word)} is not a category. It has {some(list(categories.values()), 12)}.")
    if categories and not unacceptable:
        notes.append(
            f"{name}: every category counts as acceptable, best first: {some(list(categories.values()), 12)}. "
            "Name a refusal with --unacceptable."
        )
    return {places[key] for key in folded(unacceptable) if key in places}, notes


def preflib_text(data: MarketData, file_name: str) -> tuple[str, list[int]]:
    """The format has one line for each order, so equal lists come together. Also returns the voters in that order."""
    orders: dict[str, list[int]] = {}
    for voter, choices in enumerate(
        named_lists(range(data.voters), data.preferences, range(1, len(data.objects) + 1)).values()
    ):
        tiers = (f"{{{','.join(map(str, sorted(tier)))}}}" if isinstance(tier, list) else str(tier) for tier in choices)
        orders.setdefault(",".join(tiers), []).append(voter)
    lines = [f"{len(voters)}: {order}" for order, voters in orders.items()]
    about = {
        "FILE NAME": file_name,
        "TITLE": file_name.rpartition(".")[0],
        "DESCRIPTION": "",
        "DATA TYPE": file_name.rpartition(".")[2].lower(),
        "MODIFICATION TYPE": "original",
        **dict.fromkeys(("RELATES TO", "RELATED FILES", "PUBLICATION DATE", "MODIFICATION DATE"), ""),
        "NUMBER ALTERNATIVES": len(data.objects),
        "NUMBER VOTERS": data.voters,
        "NUMBER UNIQUE ORDERS": len(orders),
        **{f"ALTERNATIVE NAME {number}": text for number, text in enumerate(data.objects.texts, 1)},
    }
    text = "\n".join([*(f"# {key}: {value}" for key, value in about.items()), *lines, ""])
    return text, list(chain(*orders.values()))
