import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

CHOICES = "Student,Choice 1,Choice 2\na,x,y\nb,x,y\nc,x,z\n"


@pytest.fixture(autouse=True)
def files(write):
    write("choices.csv", CHOICES)
    write("given.csv", "agent,partner\nc,x\n")


def test_audit_json_and_statuses(run):
    status, out, err = run("audit", "choices.csv", "given.csv", "--json")
    figures = {
        "model": "house",
        "voters": 3,
        "placed": 1,
        "improvers": 2,
        "smallest_k": 3,
        "majority_stable": False,
        "assumptions": [],
    }
    assert (status, json.loads(out)) == (0, figures)
    assert "'a' lists 'x' > 'y'" in err
    statuses = [
        run("audit", "choices.csv", "given.csv", *flags)[0]
        for flags in (["-k", 3], ["-k", "2/3"], ["-k", "67%"], ["--majority"])
    ]
    assert statuses == [0, 1, 0, 1]


def test_the_audits_words(run):
    text = " ".join(run("audit", "choices.csv", "given.csv")[1].split())
    for part in (
        "2 of 3 agents could all do better at once",
        "k-stable is 3",
        "not majority stable",
        "1 other worse off",
        "not count people who were treated unfairly",
        "Bottleneck",
    ):
        assert part in text


def test_solve_then_check_then_tamper(run):
    status, out, _ = run("solve", "choices.csv", "-o", "best.xlsx", "--proof", "proof.json", "--json")
    assert (status, json.loads(out)["improvers"], json.loads(out)["optimal"]) == (0, 1, True)
    assert json.loads(run("audit", "choices.csv", "best.xlsx", "--json")[1])["improvers"] == 1
    assert run("check", "choices.csv", "proof.json")[0] == 0
    Path("proof.json").write_text(Path("proof.json").read_text().replace('"improvers": 1', '"improvers": 0'))
    assert run("check", "choices.csv", "proof.json")[:2] == (
        1,
        "The proof is wrong. The proof has improvers '0', but its deviation gives 1.\n",
    )
    assert run("solve", "choices.csv", "-k", 1)[0] == 1


def test_undecided_is_three(run):
    run("generate", "--agents", 60, "--culture", "correlated", "-o", "hard.json")
    status, out, _ = run("solve", "hard.json", "-k", 25, "--time-limit", 0, "--json")
    assert (status, json.loads(out)["answer"]) == (3, "unknown")


def test_capacities_from_the_matching_also_serve_check(run):
    assert run("audit", "choices.csv", "given.csv", "--capacities", "assigned", "--proof", "proof.json")[0] == 0
    assert run("check", "choices.csv", "proof.json", "--capacities", "assigned")[0] == 0


def test_compare_names_rows_after_files_and_solve_is_never_behind(run):
    rows = json.loads(run("compare", "choices.csv", "given.csv", "--json", "--time-limit", 0)[1])["rows"]
    assert (rows[0]["name"], rows[0]["blocking_pairs"], rows[0]["pareto_optimal"], rows[-1]["name"]) == (
        "given.csv",
        None,
        False,
        "solve",
    )
    assert rows[-1]["lower_bound"] <= rows[-1]["improvers"] == min(row["improvers"] for row in rows)
    assert "No row for top-trading-cycles" in run("compare", "choices.csv")[1]


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CHOICES.encode("utf-16"))))
    assert json.loads(run("audit", "-", "given.csv", "--json")[1])["improvers"] == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("audit choices.csv missing.csv --proof old.json", "missing.csv: cannot be read"),
        ("audit choices.csv --proof old.json", "A matching is needed"),
        ("audit choices.csv given.csv -k 0 --proof old.json", "count of 1 or more"),
        ("audit choices.csv given.csv --proof given.csv", "also an input"),
        ("solve choices.csv -o old.json --report nowhere/page.html", "does not exist"),
        ("solve choices.csv -o old.json --method irving", "must be one of"),
        ("solve choices.csv -o old.json --time-limit nan", "0 or more seconds"),
        ("solve choices.csv --capacities -1", "whole number"),
        ("solve choices.csv --wrong", "No such option"),
        ("check choices.csv given.csv", "not valid JSON"),
        ("convert choices.csv -o choices.csv", "also an input"),
        ("generate --agents 5 --ties 2 -o old.json", "from 0 to 1"),
        ("simulate --agents 5 --culture odd -o rows.csv", "must be one of"),
    ],
)
def test_bad_input_is_two_and_touches_nothing(run, write, arguments, message):
    folder = write("old.json", "old").parent
    before = {path: path.read_bytes() for path in folder.iterdir()}
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "")
    assert message in err
    assert "Traceback" not in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_crash_is_not_an_answer(run, monkeypatch):
    monkeypatch.setattr("kstable.criteria.audit.best_improvement", lambda *_: 1 / 0)
    assert run("audit", "choices.csv", "given.csv")[:2] == (70, "")


def test_names_are_not_escape_codes(run, write):
    write("odd.csv", "Student,Choice 1\na,\x1b[2J[bold]x\nb,\x1b[2J[bold]x\nc,\x1b[2J[bold]x\n")
    _, out, err = run("audit", "odd.csv", write("none.csv", "agent,partner\n"))
    assert "\x1b" not in out + err
    assert "\\x1b[2J[bold]x" in out


def test_the_demo_leaves_templates_and_never_replaces_an_edited_one(run):
    assert run("demo", "-o", "here")[0] == run("demo", "-o", "here")[0] == 0
    assert Path("here/report.html").stat().st_size
    Path("here/choices.csv").write_text(CHOICES)
    assert run("demo", "-o", "here")[0] == 2
    assert Path("here/choices.csv").read_text() == CHOICES


def test_a_small_audit_loads_no_heavy_library(tmp_path):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "kstable",
        "audit",
        "choices.csv",
        "given.csv",
        "--proof",
        "proof.json",
    ]
    imports = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    assert "numpy" in imports
    assert not [name for name in ("numba", "ortools", "polars", "pandas", "matplotlib", "jinja2") if name in imports]
