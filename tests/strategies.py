"""Small random markets of every model."""

from hypothesis import strategies as st
from oracles import Plain

MODELS = ["house", "admissions", "marriage", "roommates"]


def random_list(random, names, kind, density):
    names = random.sample(names, len(names))
    if kind == "dichotomous":
        liked = random.randint(0, len(names))
        return [tier for tier in (names[:liked], names[liked:]) if tier]
    names = [name for name in names if random.random() < density]
    if random.random() < 0.5:  # Shared tastes make for contested markets.
        names.sort()
    if kind == "single-tie":
        return [names] if names else []
    tiers = []
    for name in names:
        if tiers and kind == "ties" and random.random() < 0.4:
            tiers[-1].append(name)
        else:
            tiers.append([name])
    return [tier if len(tier) > 1 else tier[0] for tier in tiers]


def random_market(random, model, kind=None, most=5, groups=True):
    kind = kind or random.choice(["strict", "ties"])
    density = random.choice([0.5, 0.8, 1])

    def lists(owners, names):
        return {owner: random_list(random, [n for n in names if n != owner], kind, density) for owner in owners}

    agents = [f"a{i}" for i in range(random.randint(1, most + 2 * (model == "roommates")))]
    if model == "roommates":
        return Plain({"model": model, "preferences": lists(agents, agents)})
    objects = [f"o{i}" for i in range(random.randint(1, max(1, most - 1)))]
    spec, rankers = {"model": model, "preferences": lists(agents, objects)}, objects
    if model != "marriage":
        spec["capacities"] = {name: random.choice([0, 1, 1, 1, 1, 2, 3]) for name in objects}
        if groups and random.random() < 0.5:
            group_of = {name: random.choice(["g0", "g0", "g1", None]) for name in objects}
            spec["groups"] = {
                group: {
                    "capacity": random.choice([0, 1, 1, 2, 3]),
                    "members": [o for o in objects if group_of[o] == group],
                }
                for group in ("g0", "g1")
            }
            if random.random() < 0.6:
                rankers = ["g0", "g1", *(name for name in objects if group_of[name] is None)]
    if model != "house":
        spec["other_side"] = lists(rankers, agents)
    return Plain(spec)


def markets(model, kind=None, **options):
    return st.randoms(use_true_random=True).map(lambda random: random_market(random, model, kind, **options))


@st.composite
def matched_markets(draw, model):
    """A market and one of its matchings, which now and then holds unacceptable pairs."""
    random = draw(st.randoms(use_true_random=True))
    plain = random_market(random, model)
    return plain, random.choice(plain.matchings((lambda *_: True) if random.random() < 0.3 else None))
