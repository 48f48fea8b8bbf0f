"""Where a library or a format does not do what one would assume, and where a file could be lost."""

import io
import json
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import xlsxwriter
from serving import serving

import kstable
from kstable import InputError

CHOICES = "Student,Choice 1,Choice 2\nAda,x,y\nBo,x,y\n"


def workbook(rows):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        sheet.write_formula(1, 1, "=0.1+0.2", None, 0.1 + 0.2)
    return stream.getvalue()


def test_scores_that_a_spreadsheet_shows_as_equal_are_a_tie(write):
    path = write("scores.xlsx", workbook([["Name", "x", "y", "z"], ["Ada", 0, 0.3, 0.30000000000001]]))
    assert kstable.read(path, layout="scores").to_dict()["preferences"] == {"Ada": ["z", ["x", "y"]]}


def test_a_workbook_with_a_password_says_so(write):
    from msoffcrypto.format.ooxml import OOXMLFile

    OOXMLFile(io.BytesIO(workbook([["Name", "x"], ["Ada", 1]]))).encrypt("made up", locked := io.BytesIO())
    with pytest.raises(InputError, match="save a copy with no password"):
        kstable.read(write("locked.xlsx", locked.getvalue()))


WESTERN = ["Zoë", "José", "Björn", "François", "Müller", "Iñigo", "Åsa", "Søren", "Hélène", "João", "Käthe", "Éric"]
NAMES = {
    "mac_roman": WESTERN,
    "cp850": WESTERN,
    "cp1252": [*WESTERN, "O’Neil", "Miloš", "Saša", "Špela", "Žiga", "5 €", "A – B", "“Bees”", "D’Arcy", "Ada…"],
    "cp1250": ["Miloš", "Dvořák", "Žofie", "Šárka", "Tomáš", "Łukasz", "Věra", "Jiří"],
    "cp1251": ["Иван", "Ольга", "Мария", "Пётр", "Анна", "Сергей"],
    "cp874": ["สมชาย", "มาลี", "วิชัย", "สุดา", "ประเสริฐ", "นภา"],
}


@pytest.mark.parametrize("page", NAMES)
def test_names_in_a_code_page_are_right_or_shown_as_they_were_guessed(write, page):
    few = [NAMES[page][first : first + count] for count in (1, 3) for first in range(len(NAMES[page]))]
    for names in (NAMES[page], *few * (NAMES[page][0] == "Zoë")):
        path = write("form.csv", "".join(["Name,Choice 1\n", *(f"{name},x\n" for name in names)]).encode(page))
        assert list(kstable.read(path, encoding=page).agents) == names
        guessed = kstable.read(path)
        [note] = [note for note in guessed.notes if "--encoding" in note]
        if list(guessed.agents) != names:
            assert len(names) <= 3 and f"gives '{guessed.agents[0]}'" in note


def test_ctrl_c_during_a_slow_upload_is_a_clean_exit(tmp_path):
    with serving(tmp_path / "private", "--no-browser") as server:
        server.ask("POST", "/api/claim")
        connection = server.connection()
        connection.putrequest("PUT", f"/api/files/preferences?token={server.token}&tab=test")
        connection.putheader("Content-Length", "1000")
        connection.endheaders(b"Student")
        server.ask("GET", "/api/progress")
        server.process.send_signal(signal.SIGINT)
        said = server.process.communicate(timeout=60)[1]
    assert (server.process.returncode, said.splitlines()[1:]) == (
        0,
        ["The page is closed. Your work is kept, and stands under Recent work next time."],
    )


@pytest.mark.parametrize(
    "command",
    [
        "audit form.csv ours.csv --proof",
        "solve form.csv --proof",
        "solve form.csv --report",
        "inspect form.csv -o",
        "tradeoff form.csv --plot",
        "generate --sets 1 -o",
        "simulate --agents 2 -o",
    ],
)
def test_no_output_takes_an_extension_that_it_cannot_write(run, write, command):
    write("form.csv", CHOICES), write("ours.csv", "Student,Project\nAda,x\n")
    for path in (write("answers.xlsx", "kept"), write("answers.ods", "kept")):
        assert (run(*command.split(), path.name)[0], path.read_text()) == (2, "kept")


@pytest.mark.skipif(sys.platform == "win32", reason="standard input has no path there")
def test_the_file_behind_standard_input_is_an_input(write):
    path = write("form.csv", CHOICES)
    with path.open() as given:
        done = subprocess.run(
            [sys.executable, "-m", "kstable", "solve", "-", "-o", path], stdin=given, capture_output=True
        )
    assert (done.returncode, b"also an input" in done.stderr, path.read_text()) == (2, True, CHOICES)


@pytest.mark.parametrize("command", ["solve form.csv", "convert form.csv", "inspect form.csv", "generate --agents 3"])
def test_a_file_that_was_there_is_called_replaced(run, write, command):
    write("form.csv", CHOICES)
    first, second = (run(*command.split(), "-o", "out.json")[2] for _ in range(2))
    assert ("Wrote out.json" in first, "Replaced out.json" in second, "Wrote" in second) == (True, True, False)


def test_the_demo_keeps_an_edited_result(run):
    run("demo", "-o", "here")
    Path("here/best.csv").write_text("mine")
    status, _, said = run("demo", "-o", "here")
    assert (status, "Kept" in said, Path("here/best.csv").read_text()) == (0, True, "mine")


def test_inspect_fails_on_a_file_past_a_limit(run, write, monkeypatch):
    write("many.soi", "# NUMBER ALTERNATIVES: 2\n999999999: 1,2\n"), write("form.csv", CHOICES)
    monkeypatch.setattr("kstable.formats.cells.table.MAX_CELLS", 2)
    for name in ("many.soi", "form.csv"):
        status, _, said = run("inspect", name)
        assert (status, "past the limit" in said) == (2, True)


@pytest.mark.parametrize("heading", ["Min load,Max load", "Least,Most", "Load A,Load B"])
def test_every_suggested_answer_for_a_sheet_of_groups_works(run, write, heading):
    write("form.csv", CHOICES), write("seats.csv", "Project,Seats,Supervisor\nx,1,P\ny,2,Q\n")
    write("loads.csv", f"Supervisor,{heading}\nP,0,1\nQ,1,2\n")
    files = shlex.split("form.csv --capacities seats.csv --groups loads.csv")
    found = json.loads(run("inspect", *files, "--json")[1])
    doubts = [*found["questions"], *found["assumptions"]]
    assert all(doubt["answers"] for doubt in doubts)
    for flags in [answer["flags"] for doubt in doubts for answer in doubt["answers"]] or [[]]:
        assert run("solve", *files, *flags)[0] == 0
