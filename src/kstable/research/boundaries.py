"""The markets that are hard at the very share where the guarantee begins (docs/two-thirds.md has the proofs)."""

from collections.abc import Collection, Mapping
from typing import Any

from kstable.market.limits import within
from kstable.research.drafts import Draft
from kstable.research.gadgets import MOST_AGENTS
from kstable.research.graphs import Graph

_MOST_ENTRIES = 20_000_000


def at_two_thirds(graph: Graph, chosen: Collection[int]) -> Draft:
    """R12: the optimum is below 2n/3 exactly when the independent set exists. `chosen` is one, and shapes `pairs`."""
    spare_triangles = graph.size - 1
    within(6 * graph.vertices + 3 * len(graph.edges) + 3 * spare_triangles, MOST_AGENTS, "This instance", "agents")
    within(6 * graph.vertices * spare_triangles, _MOST_ENTRIES, "This instance", "list entries")
    draft = Draft()
    shared: dict[int, list[str]] = {v: [] for v in range(1, graph.vertices + 1)}
    for u, v in graph.edges:
        triangle = _add_rigid_triangle(draft, f"edge{u}-{v}", happy=int(u in chosen))
        shared[u] += triangle[:1]
        shared[v] += triangle[1:]
    spares = [agent for k in range(1, spare_triangles + 1) for agent in _add_rigid_triangle(draft, f"spare{k}")]
    for v in shared:
        a, b, c = (f"{role}{v}" for role in "abc")
        private = _add_rigid_triangle(draft, f"private{v}")
        draft.first[a] = [b, *private, c]
        draft.first[b] = [c, *shared[v], *spares, a]
        draft.first[c] = [a, *private, b]
        for agent in private:
            draft.first[agent] += [a, c]
        for agent in (*shared[v], *spares):
            draft.first[agent].append(b)
        draft.pairs |= {a: b, c: private[2]}
    return draft


def _triangle(name: str) -> list[str]:
    return [f"{name}.{corner}" for corner in (1, 2, 3)]


def _add_rigid_triangle(draft: Draft, name: str, happy: int = 0) -> list[str]:
    """Each agent ranks the next one first, and the one before second. The `happy` one is paired with the next."""
    agents = _triangle(name)
    for corner, agent in enumerate(agents):
        draft.first[agent] = [agents[(corner + 1) % 3], agents[corner - 1]]
    draft.pairs[agents[happy]] = agents[happy + 1]
    return agents


def independent_set(graph: Graph, matching: Mapping[Any, Any]) -> list[int]:
    """In a matching of R12: the needy vertices to which no edge triangle offers its free agent."""
    needy = {v for v in range(1, graph.vertices + 1) if matching.get(f"a{v}") == f"b{v}"}
    for u, v in graph.edges:
        first, second, _ = _triangle(f"edge{u}-{v}")
        needy.discard(u if matching.get(first) == second else v)
    return sorted(needy)[: graph.size]


def at_one_half(core: Draft, most: int) -> Draft:
    """R13: the optimum is below n/2 exactly when that of the core, whose sides are equal, is at most `most`."""
    half = most + 1
    stars = len(core.first) + half
    within(4 * stars * (stars + half), _MOST_ENTRIES, "This instance", "list entries")
    p, q = ([f"couple{i}.{role}" for i in range(1, 2 * half + 1)] for role in "pq")
    s, t = ([f"star{k}.{role}" for k in range(1, stars + 1)] for role in "st")
    draft = Draft(pairs=core.pairs | dict(zip(p, q, strict=True)) | dict(zip(s, t, strict=True)))
    draft.first |= {agent: [*t, *choices] for agent, choices in core.first.items()}
    draft.second |= {agent: [*s, *choices] for agent, choices in core.second.items()}
    for one, other in zip(p, q, strict=True):
        draft.first[one] = [*t, other]
        draft.second[other] = [*s, one]
    for one, other in zip(s, t, strict=True):
        draft.first[one] = [other, *q[half:], *core.second, *q[:half]]
        draft.second[other] = [one, *p[:half], *core.first, *p[half:]]
    return draft
