"""The library as a program meets it: types, names, frames, pickles and functions of one's own."""

import ast
import inspect
import json
import pickle
import re
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Unpack, get_origin

import numpy as np
import pandas as pd
import polars as pl
import pytest
from strategies import MODELS

import kstable
from kstable import InputError, Market
from kstable.formats.description.options import options_of
from kstable.formats.description.wishes import Wishes, WishKeywords
from kstable.market.rules.table import WISHES
from kstable.research.simulate import Grid

SOURCE = Path(kstable.__file__).parent
LISTS = {"a": ["x", "y"], "b": ["x", "y"], "c": ["y", "z"]}
FUNCTIONS = {name: own for name in kstable.__all__ if inspect.isroutine(own := getattr(kstable, name))} | {
    f"Market.{name}": getattr(Market, name) for name in (*MODELS, "student_projects")
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_parameter_is_typed_and_described(name):
    for parameter in inspect.signature(FUNCTIONS[name]).parameters.values():
        assert parameter.annotation is not parameter.empty and not re.search(r"\bAny\b", str(parameter.annotation))
        assert parameter.kind is not parameter.VAR_KEYWORD or get_origin(parameter.annotation) is Unpack
        assert re.search(rf"^ +\**{parameter.name}: \S", FUNCTIONS[name].__doc__, re.MULTILINE), parameter.name


def test_a_sweep_takes_what_generate_takes():
    assert {*Grid.__annotations__, "seed"} == set(inspect.signature(kstable.generate).parameters)


def test_an_unknown_keyword_is_refused():
    for function in (kstable.read, kstable.inspect):
        with pytest.raises(TypeError, match="capacity"):
            function([["Student", "Choice 1"], ["a", "x"]], capacity=2)


def modules():
    for path in SOURCE.rglob("*.py"):
        name = ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")
        yield name, list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def test_no_import_is_circular():
    trees = dict(modules())

    imports = {
        name: {
            inner if (inner := f"{node.module}.{alias.name}") in trees else node.module
            for node in nodes
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        for name, nodes in trees.items()
    }
    del imports["kstable"]  # It gathers the public names.
    assert len(list(TopologicalSorter(imports).static_order())) > len(imports)


def test_every_result_is_exported_and_can_be_pickled(write):
    market = kstable.read(write("form.csv", "Student,Choice 1,Choice 2\na,x,y\nb,x,y\nc,y,z\n"), minimum=1)
    audit = kstable.audit(market, {"a": "x"})
    for result in (
        *(audit, kstable.assess(market, {}), kstable.solve(market), kstable.compare(market), kstable.tradeoff(market)),
        *(kstable.explain(market, {}, "a"), kstable.check(market, audit.proof()), kstable.classify(market, 1)),
        *(kstable.manipulate(Market.house(LISTS), "boston"), kstable.reduce(kstable.generate_sets(1), "house")),
        *(kstable.inspect([["Name", "x", "y"], ["a", 1, 2]]), kstable.simulate(agents=2, instances=1, workers=1)),
    ):
        copy = pickle.loads(pickle.dumps(result))
        assert type(copy) is getattr(kstable, type(result).__name__) and copy.to_dict() == result.to_dict()
    assert kstable.check(market, pickle.loads(pickle.dumps(kstable.solve(market))).proof()).holds


def test_progress_has_one_meaning():
    market = kstable.generate("marriage", 60, length=6, seed=1)
    for task, total in (
        (lambda tell: kstable.solve(market, effort=0.3, progress=tell), None),
        (lambda tell: kstable.compare(market, time_limit=1, progress=tell), 1),
        (lambda tell: kstable.manipulate(Market.house(LISTS), "boston", workers=1, progress=tell), 3),
        (lambda tell: kstable.simulate(agents=3, instances=2, workers=1, progress=tell), 2),
    ):
        told = []
        task(told.append)
        assert told and all(isinstance(one, kstable.Progress) and one.total == total for one in told)
    assert [one.done for one in told] == [1, 2]


def test_compare_starts_where_solve_does_and_effort_is_named():
    market = kstable.read(LISTS, matching={"a": "y", "b": "x"})
    assert kstable.compare(market, no_losers=True).best.matching["b"] == "x"
    for task in (kstable.solve, kstable.manipulate, lambda own, effort: kstable.simulate(market=own, effort=effort)):
        with pytest.raises(InputError, match="The effort is '-1'"):
            task(market, effort=-1)


@pytest.mark.parametrize("kind", [int, str])
def test_a_matching_joins_back_to_its_frame(kind):
    ids, rooms = list(map(kind, (100, 7, 55))), list(map(kind, (11, 12)))
    grid = pd.DataFrame([[1, 2], [2, 1], [None, None]], pd.Index(ids, name="student"), rooms)
    matching = kstable.solve(kstable.read(grid, layout="ranks")).matching
    assert (dict(matching), matching[100], 55 in matching) == ({"100": "11", "7": "12"}, "11", False)
    grid["room"] = matching.to_series()
    assert (grid["room"].tolist()[:2], grid["room"].isna().tolist()) == (rooms, [False, False, True])
    columns = {"Student": ids[:2], "Choice 1": rooms, "Choice 2": rooms[::-1]}
    for frame in (pd.DataFrame(columns), pl.DataFrame(columns)):
        series = kstable.solve(kstable.read(frame)).matching.to_series()
        assert pd.Series(ids[:2]).map(series).tolist() == rooms


def test_whatever_read_matching_takes_every_function_takes(write):
    market, pairs = Market.house(LISTS), [["a", "y"], ["b", "x"]]
    path, proof = write("ours.csv", "Student,Project\na,y\nb,x\n"), kstable.audit(market, pairs).proof()
    frame = pd.DataFrame(pairs, columns=["Student", "Project"])
    for given in (
        *(path, str(path), frame, frame.set_index("Student")["Project"], pl.read_csv(path), pl.scan_csv(path)),
        *(np.array(pairs), [["Student", "Project"], *pairs], proof, write("proof.json", json.dumps(proof))),
    ):
        assert kstable.audit(market, given).matching == kstable.read_matching(market, given) == dict(pairs)
        assert kstable.solve(market, start=given, changes=0).matching.items() >= dict(pairs).items()
        assert kstable.compare(market, {"ours": given}).rows[0].matching == dict(pairs)
    with pytest.raises(InputError, match="'A1'"):  # A misspelt first pair is no heading.
        kstable.audit(market, [["A1", "y"], ["b", "x"]])


def test_a_sweep_takes_ones_own_market_and_mechanism():
    def lottery(market, seed):
        assert market.data.preferences.item.flags.writeable  # Or every kernel would compile again.
        return kstable.allocate(market, "random-serial-dictatorship", seed)

    market = kstable.generate("house", 30_000, seats=100, length=10)
    sweep = kstable.simulate(market=market, mechanisms=[lottery, "random-serial-dictatorship"], instances=2, workers=2)
    own, ours = ([row["improvers"] for row in sweep.rows[start::2]] for start in (0, 1))
    assert (own, sweep.rows[0]["mechanism"], len(sweep.rows)) == (ours, "lottery", 4)
    sweep = kstable.simulate(agents=3, mechanisms={"nothing": lambda market: None}, instances=1, workers=1)
    assert sweep.rows[0]["exists"] == "no"


def test_a_mean_says_how_many_it_covers(run):
    flags = "--agents 20 --seats 2 --length 5 --mechanisms popular,solve --instances 10 --workers 1 -o rows.csv"
    status, said, _ = run("simulate", *flags.split())
    existing = int(pd.read_csv("rows.csv").query("mechanism == 'popular'")["improvers"].count())
    assert (status, 0 < existing < 10, "not comparable" in " ".join(said.split())) == (0, True, True)
    assert re.search(rf"^popular .* {existing} +0$", said, re.MULTILINE)


def test_each_wish_has_one_field_one_keyword_and_one_class():
    assert set(options_of(Wishes)) == {kind.name for kind in WISHES} == {"max_size", *WishKeywords.__annotations__}


def test_a_message_names_an_option_as_its_interface_does(run, write):
    with pytest.raises(InputError, match="Give it with `start`"):
        kstable.solve(Market.house(LISTS), no_losers=True)
    assert "Give it with --start" in run("solve", write("lists.json", json.dumps(LISTS)), "--no-losers")[2]
