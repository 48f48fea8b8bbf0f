"""Audit a matching exactly, with a proof, and find the one that the fewest could improve on.

What `__all__` does not list is private. Names load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kstable.version import __version__

if TYPE_CHECKING:
    from kstable.api.allocate import allocate
    from kstable.api.assess import assess
    from kstable.api.assign import assign
    from kstable.api.audit import audit
    from kstable.api.check import check
    from kstable.api.compare import compare
    from kstable.api.explain import explain
    from kstable.api.solve import solve
    from kstable.api.tradeoff import tradeoff
    from kstable.checker.verify import Verdict
    from kstable.criteria.assess import Assessment
    from kstable.criteria.audit import Audit
    from kstable.criteria.explain import Explanation
    from kstable.formats.description.questions import Question
    from kstable.formats.join.inspection import Inspection
    from kstable.formats.read import inspect, read, read_matching
    from kstable.formats.write import write
    from kstable.market.errors import Infeasible, InputError, Undecided
    from kstable.market.market import Market
    from kstable.market.matching import Matching
    from kstable.market.progress import Progress
    from kstable.report.page import write_report
    from kstable.research.complexity import Classification, classify
    from kstable.research.generate import generate
    from kstable.research.manipulate import Manipulation, manipulate
    from kstable.research.reduce import Reduction, reduce
    from kstable.research.sets import generate_sets
    from kstable.research.simulate import Sweep, simulate
    from kstable.search.compare import Comparison
    from kstable.search.solution import Solution
    from kstable.search.tradeoff import Point, Tradeoff

_HOMES = {
    "Assessment": "criteria.assess",
    "Audit": "criteria.audit",
    "Classification": "research.complexity",
    "Comparison": "search.compare",
    "Explanation": "criteria.explain",
    "Inspection": "formats.join.inspection",
    "Manipulation": "research.manipulate",
    "Point": "search.tradeoff",
    "Progress": "market.progress",
    "Question": "formats.description.questions",
    "Reduction": "research.reduce",
    "Solution": "search.solution",
    "Sweep": "research.simulate",
    "Tradeoff": "search.tradeoff",
    "Verdict": "checker.verify",
    "Infeasible": "market.errors",
    "InputError": "market.errors",
    "Undecided": "market.errors",
    "Market": "market.market",
    "Matching": "market.matching",
    "allocate": "api.allocate",
    "assess": "api.assess",
    "assign": "api.assign",
    "audit": "api.audit",
    "check": "api.check",
    "classify": "research.complexity",
    "compare": "api.compare",
    "explain": "api.explain",
    "generate": "research.generate",
    "generate_sets": "research.sets",
    "inspect": "formats.read",
    "manipulate": "research.manipulate",
    "read": "formats.read",
    "read_matching": "formats.read",
    "reduce": "research.reduce",
    "simulate": "research.simulate",
    "solve": "api.solve",
    "tradeoff": "api.tradeoff",
    "write": "formats.write",
    "write_report": "report.page",
}
__all__ = [
    "Assessment",
    "Audit",
    "Classification",
    "Comparison",
    "Explanation",
    "Infeasible",
    "InputError",
    "Inspection",
    "Manipulation",
    "Market",
    "Matching",
    "Point",
    "Progress",
    "Question",
    "Reduction",
    "Solution",
    "Sweep",
    "Tradeoff",
    "Undecided",
    "Verdict",
    "__version__",
    "allocate",
    "assess",
    "assign",
    "audit",
    "check",
    "classify",
    "compare",
    "explain",
    "generate",
    "generate_sets",
    "inspect",
    "manipulate",
    "read",
    "read_matching",
    "reduce",
    "simulate",
    "solve",
    "tradeoff",
    "write",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kstable' has no attribute {name!r}")
    return getattr(import_module(f"kstable.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
