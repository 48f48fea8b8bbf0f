"""Where files, libraries and systems do not behave as they do here."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import kstable
from kstable import InputError, Market
from kstable.formats.containers import output
from kstable.formats.containers.bounded import run_bounded
from kstable.formats.description.answers import shell_line

RANKED_PROJECTS = "{} 3 2\n{}1 1 1\n2 1 1\n3 2 2\n1 2 2 1\n2 1 3\n"


def nothing_compiled(folder):
    return os.environ | {"NUMBA_CACHE_DIR": str(folder)}


PARTS = """
from typing import NamedTuple
from kstable.graph.jit import helper
STEP = 1
class Inner(NamedTuple):
    low: int
    high: int
class Outer(NamedTuple):
    inner: Inner
@helper
def scaled(number):
    return 10 * number
"""
KERNEL = """
from kstable.graph.jit import Kernel
from parts import STEP, Outer, scaled
@Kernel
def span(outer: Outer):
    return scaled(outer.inner.high - outer.inner.low) + STEP
"""


def test_compiled_code_follows_a_change_in_another_file(tmp_path, write):
    script = "import kernel, parts; print(kernel.span.compiled(parts.Outer(parts.Inner(low=2, high=5))))"
    write("kernel.py", KERNEL)

    def result(parts):
        write("parts.py", parts)
        command, variables = [sys.executable, "-B", "-c", script], nothing_compiled(tmp_path)
        return int(subprocess.run(command, env=variables, cwd=tmp_path, capture_output=True, check=True).stdout)

    assert result(PARTS) == 31
    assert result(PARTS.replace("low: int\n    high: int", "high: int\n    low: int")) == 31
    assert result(PARTS.replace("STEP = 1", "STEP = 2")) == 32
    assert result(PARTS.replace("10 * number", "20 * number")) == 61


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
def test_a_compiled_file_that_is_cut_short_is_rebuilt(tmp_path, suffix):
    script = "import numpy; from kstable.graph.arrays import bucket; print(bucket(numpy.zeros(10**6), 1)[0][1])"

    def attempt():
        variables = nothing_compiled(tmp_path)
        done = subprocess.run([sys.executable, "-c", script], env=variables, capture_output=True, text=True, check=True)
        return done.stdout, "Compiling" in done.stderr

    attempt()
    (path,) = tmp_path.rglob(f"*{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert [attempt(), attempt()] == [("1000000\n", True), ("1000000\n", False)]


def test_the_clock_of_a_time_limit_stands_still_only_while_a_kernel_is_compiled(tmp_path):
    script = """
import numpy
from numba.core import event
from kstable.graph import clock, jit
from kstable.graph.arrays import bucket
class Spy(event.Listener):
    def on_start(self, _): print(len({clock.now() for _ in range(10_000)}) > 1)
    def on_end(self, _): pass
jit.nothing.dispatcher
event.register("numba:compile", Spy())
bucket(numpy.zeros(10**6), 1)
Spy().on_start(None)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], env=nothing_compiled(tmp_path), capture_output=True, text=True
    )
    *compiling, afterwards = done.stdout.split()
    assert (set(compiling), afterwards) == ({"False"}, "True")


def test_a_kernel_runs_where_its_cache_cannot_be_saved(tmp_path):
    script = (
        "import os, numpy; from kstable.graph.arrays import bucket; replace = os.replace; "
        "os.replace = lambda old, new: os.mkdir('/') if '.nb' in str(new) else replace(old, new); "
        "print(bucket(numpy.zeros(10**6), 1)[0][1])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], env=nothing_compiled(tmp_path), capture_output=True, text=True
    )
    assert (done.stdout, "NUMBA_CACHE_DIR" in done.stderr) == ("1000000\n", True)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no device that is always full")
def test_notes_that_cannot_be_written_spoil_no_result(tmp_path, write):
    def status(*arguments, stream="stderr"):
        with Path("/dev/full").open("w") as full:
            command = [sys.executable, "-m", "kstable", "solve", *arguments]
            return subprocess.run(command, cwd=tmp_path, **{stream: full}).returncode

    write("choices.csv", "Ada,x,y\nBen,x\n")
    assert (status("choices.csv", "-o", "found.csv"), (tmp_path / "found.csv").exists()) == (0, True)
    assert [status("missing.csv"), status("--no-such-flag"), status("choices.csv", stream="stdout")] == [2, 2, 70]


def test_lecturers_who_rank_projects_are_not_taken_to_rank_students(write):
    market = kstable.read(write("two.txt", RANKED_PROJECTS.format(2, "1 1 3\n2 2 1\n")))
    assert market.to_dict()["groups"] == {
        "1": {"capacity": 2, "members": ["1", "2"]},
        "2": {"capacity": 1, "members": ["3"]},
    }
    assert (market.model, "rank their projects" in market.notes[1]) == ("house", True)
    either = write("three.txt", RANKED_PROJECTS.format(3, "1 1 3\n2 2 1\n3 3\n"))
    with pytest.raises(InputError, match="--model house or --model admissions"):
        kstable.read(either)
    assert [kstable.read(either, model=model).model for model in ("house", "admissions")] == ["house", "admissions"]


def test_a_preflib_file_has_each_order_once(tmp_path):
    notes = kstable.write(Market.house(dict(enumerate(map(list, "xyx")))), tmp_path / "orders.soi")
    assert (tmp_path / "orders.soi").read_text().splitlines()[-2:] == ["2: 1", "1: 2"]
    assert "equal lists together" in notes[0]


def test_an_output_that_another_program_holds(run, write, monkeypatch):
    write("choices.csv", "Student,Choice 1\nAda,x\n")
    held, open_file, replace = write("held.csv", "old").resolve(), Path.open, Path.replace

    def refusing(call, place):
        def as_on_windows(*arguments, **keywords):
            if arguments[place] == held and (place or arguments[1:] == ("r+b",)):
                raise PermissionError(13, "The process cannot access the file")
            return call(*arguments, **keywords)

        return as_on_windows

    monkeypatch.setattr(Path, "replace", refusing(replace, 1))
    status, _, message = run("solve", "choices.csv", "-o", "held.csv")  # It was opened during the run.
    assert (status, "saved as" in message, held.read_text()) == (0, True, "old")
    assert Path("held (2).csv").read_text() == "agent,partner,rank\nAda,x,1\n"
    monkeypatch.setattr(Path, "open", refusing(open_file, 0))
    with pytest.raises(InputError, match="open in another program"):
        output.refuse_unsafe([held])


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_names_that_a_file_cannot_hold_are_named(tmp_path, suffix):
    for name, cause in (("half \ud800", "half a character"), ("long" * 40_000, "a cell holds")):
        market = Market.house({name: ["x"], "b": [name]})
        for what in (market, kstable.allocate(market, "boston")) if suffix != ".json" or "half" in name else ():
            with pytest.raises(InputError, match=cause):
                kstable.write(what, tmp_path / f"out{suffix}")
    assert not list(tmp_path.iterdir())


def test_memory_is_bounded_without_the_systems_help():
    greedy = "import time; held = b'x' * 300_000_000; time.sleep(100)"
    done = run_bounded([sys.executable, "-c", greedy], b"", {}, 60, 100_000_000)
    assert (done.returncode != 0, done.stderr) == (True, b"MemoryError")


def test_advice_is_quoted_for_each_shell():
    flags = ["--scale", 'Keen > "So so"', "--id", "B", "--unacceptable=-"]
    assert shell_line(flags, windows=False) == "--scale 'Keen > \"So so\"' --id B --unacceptable='-'"
    assert shell_line(flags, windows=True) == '--scale "Keen > ""So so""" --id B --unacceptable="-"'


def test_arguments_do_not_go_through_clicks_expansion_for_windows(run, write, monkeypatch):
    """Only `Command.main` expands wildcards and `~`."""
    monkeypatch.delattr("click.Command.main")
    write("stars.csv", "~,x,y\na,*,**\n")
    status, _, notes = run("convert", "stars.csv", "--id", "~", "--scale", "** > *", "--header", 1, "-o", "out.json")
    assert (status, "'a' lists 'y' > 'x'" in notes) == (0, True)
