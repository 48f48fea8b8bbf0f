"""What was released keeps working. The fixtures may grow, and must never change."""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest
from strategies import MODELS

import kstable
from kstable.cli import program

FIXTURES = Path(__file__).parent / "fixtures"


def surface():
    """One line for each thing that a program could rely on."""
    market = kstable.Market.house({"a": ["x", "y"], "b": ["x"]})
    audit, table = kstable.audit(market, {}, k=1), kstable.compare(market)
    results = [
        *(audit, table, table.rows[0], table.rows[-1], kstable.solve(market, k=1, method="guarantee")),
        *(
            kstable.check(market, audit.proof()),
            kstable.classify(market, 1),
            kstable.reduce(kstable.generate_sets(1), "house"),
        ),
        kstable.inspect([["Student", "Choice 1"], ["a", "x"]]),
        *((curve := kstable.tradeoff(market)), curve.points[0], kstable.solve(market, start={}, changes=0)),
        *((why := kstable.explain(market, {}, "a")), why.better[0]),
        kstable.manipulate(market, "boston"),
        kstable.simulate(agents=2, instances=1, workers=1),
    ]
    constructors = {f"Market.{name}": getattr(kstable.Market, name) for name in (*MODELS, "student_projects")}
    for name, value in ({name: getattr(kstable, name) for name in kstable.__all__} | constructors).items():
        yield f"name {name}"
        parameters = inspect.signature(value).parameters.values() if inspect.isroutine(value) else ()
        for place, parameter in enumerate(parameters):
            position = place if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else "keyword"
            yield f"parameter {name} {position} {parameter.replace(annotation=parameter.empty)}"
    for name, command in program.commands.items():
        yield from (
            f"command {name} {flag}" for option in command.params for flag in (*option.opts, *option.secondary_opts)
        )
    for result in results:
        kind = type(result).__name__
        yield from (f"key {kind} {key}" for key in result.to_dict())
        names = {*dir(result), *(field.name for field in dataclasses.fields(result))}
        yield from (f"attribute {kind} {name}" for name in sorted(names) if name[0].islower())
    yield from (f"attribute Market {name}" for name in dir(market) if name[0].islower())
    yield from (f"column {name}" for name in results[-1].rows[0])
    yield from (f"key proof {key}" for key in audit.proof())


def test_the_public_surface_is_still_there():
    assert not set((FIXTURES / "surface.txt").read_text().splitlines()) - set(surface())


def test_every_public_name_is_pinned():
    assert not {f"name {name}" for name in kstable.__all__} - set((FIXTURES / "surface.txt").read_text().splitlines())


@pytest.mark.parametrize("model", MODELS)
def test_version_one_files_open_whole(model):
    path = FIXTURES / f"{model}-market-1.json"
    market, stored = kstable.read(path), json.loads(path.read_text())
    assert {"format": "kstable-market", "version": 1, **market.to_dict()} == stored
    proof = json.loads((FIXTURES / f"{model}-proof-1.json").read_text())
    assert kstable.check(market, proof).bound_confirmed
    for suffix in ("json", "csv"):
        matching = kstable.read_matching(market, FIXTURES / f"{model}-matching-1.{suffix}")
        assert kstable.audit(market, matching).proof()["matching"] == proof["matching"]


def test_a_proof_with_budgets_of_version_three_holds():
    market = kstable.read(FIXTURES / "budget-market-1.json")
    assert kstable.check(market, FIXTURES / "budget-proof-3.json", strict=True).bound_confirmed


@pytest.mark.parametrize(("name", "version"), [("places", 3), ("columns", 3), ("sittings", 4), ("day", 4)])
def test_later_files_open_whole(name, version):
    path = FIXTURES / f"{name}-market-{version}.json"
    market = kstable.read(path)
    assert {"format": "kstable-market", "version": version, **market.to_dict()} == json.loads(path.read_text())
    assert kstable.check(market, FIXTURES / f"{name}-proof-{version}.json").bound_confirmed


def test_a_timetable_of_version_two_opens_whole():
    market, proof = (
        kstable.read(FIXTURES / "places-market-3.json"),
        json.loads((FIXTURES / "places-proof-3.json").read_text()),
    )
    for suffix in ("json", "csv"):
        matching = kstable.read_matching(market, FIXTURES / f"places-matching-2.{suffix}")
        assert sorted(map(list, matching.timetable)) == sorted(proof["timetable"])
