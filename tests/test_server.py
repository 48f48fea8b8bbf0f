"""The page lets nobody else in, and keeps its work private."""

import json
import os
import re
import shlex
import socket
import stat
import time

import psutil
import pytest
from serving import serving

import kstable
from kstable.web.routes import MOST_UPLOAD_BYTES

CHOICES = b"Student,Choice 1,Choice 2\nAda,x,y\nBo,x,y\n"
ROUTES = [
    ("GET", "/"),
    ("POST", "/api/claim"),
    ("GET", "/api/progress"),
    ("PUT", "/api/files/preferences"),
    ("POST", "/api/do/demo"),
    ("GET", "/download/reading.json"),
]


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path / "private", "--no-browser") as server:
        assert server.ask("POST", "/api/claim").status == 200
        yield server


def waited(server, is_over):
    while not is_over(run := json.loads(server.ask("GET", "/api/progress").content)):
        time.sleep(0.1)
    return run


def long_run(server, tmp_path):
    """Its child process, once it is searching."""
    kstable.write(kstable.generate("roommates", 600, length=10), tmp_path / "hard.json")
    server.ask("PUT", "/api/files/preferences?name=hard.json", (tmp_path / "hard.json").read_bytes())
    server.ask("POST", "/api/do/choose", {"time_limit": 600})
    server.ask("POST", "/api/do/run", {})
    assert waited(server, lambda run: "best" in run or run["state"] != "running")["state"] == "running"
    running = [
        child for child in psutil.Process(server.process.pid).children() if child.status() != psutil.STATUS_ZOMBIE
    ]
    return next(child for child in running if "--multiprocessing-fork" in child.cmdline())


def test_only_its_own_address_with_the_token_gets_in(server):
    listening = {one.laddr.ip for one in psutil.Process(server.process.pid).net_connections() if one.status == "LISTEN"}
    assert listening == {"127.0.0.1"}
    for method, path in ROUTES:
        for token in ("", "wrong", server.token[:-1], "%C3%A9"):
            assert server.ask(method, path, token=token).status == 403
        for name, value in (
            ("Host", f"example.invalid:{server.port}"),
            ("Host", "127.0.0.1:1"),
            ("Origin", "http://example.invalid"),
            ("Origin", "http://127.0.0.1:1"),
            ("Origin", "null"),
        ):
            assert server.ask(method, path, headers={name: value}).status == 403
    page = server.ask("GET", "/", headers={"Origin": f"http://127.0.0.1:{server.port}"})
    policy = page.getheader("Content-Security-Policy")
    assert (page.status, "script-src 'self';" in policy, "unsafe" in policy) == (200, True, False)


def test_no_route_takes_a_path_and_file_names_stay_text(server, tmp_path):
    for path in ("/static/../server.py", "/static/..%2Fserver.py", "/download/inputs", "/download/..%2Fupload-0"):
        assert server.ask("GET", path).status == 404
    server.ask("PUT", "/api/files/preferences?name=..%2F..%2F%24(id)%20'a'%0D%0Ab.csv", CHOICES)
    names = [path.name for path in tmp_path.rglob("*") if path.is_file()]
    assert len(names) > 2 and all(re.fullmatch(r"[0-9a-f]{64}|(about|project)\.json", name) for name in names)
    for stated in ({"capacities": "/etc/passwd"}, {"roster": "/etc/passwd"}):
        assert server.ask("POST", "/api/do/state", stated).status == 400
    server.ask("POST", "/api/do/run", {})
    assert waited(server, lambda run: run["state"] != "running")["state"] == "done"
    command = json.loads(server.ask("POST", "/api/claim").content)["allocation"]["command"]["line"]
    assert os.name == "nt" or shlex.split(command)[2] == "$(id) 'a'\\r\\nb.csv"
    assert (
        server.ask("GET", "/download/report.html").getheader("Content-Disposition")
        == 'attachment; filename="report.html"'
    )


def test_an_upload_past_the_limit_is_refused_while_it_arrives(server):
    path, megabyte = f"/api/files/preferences?token={server.token}&tab=test", b"f4240\r\n" + bytes(10**6) + b"\r\n"
    for header, chunks in (
        (("Content-Length", str(MOST_UPLOAD_BYTES + 1)), 0),
        (("Transfer-Encoding", "chunked"), MOST_UPLOAD_BYTES // 10**6 + 1),
    ):
        connection = server.connection()
        connection.putrequest("PUT", path)
        connection.putheader(*header)
        connection.endheaders()
        for _ in range(chunks):  # The body never ends.
            connection.send(megabyte)
        response = connection.getresponse()
        assert (response.status, b"200 MB" in response.read()) == (413, True)
        connection.close()


def test_a_crash_loses_nothing_and_the_end_leaves_only_private_work(server, tmp_path):
    long_run(server, tmp_path).kill()
    assert "are kept" in waited(server, lambda run: run["state"] != "running")["message"]
    assert json.loads(server.ask("POST", "/api/claim").content)["is_ready"]
    child = long_run(server, tmp_path)
    assert "Your work is kept" in server.stop()
    assert (server.process.returncode, child.is_running()) == (0, False)
    modes = {stat.S_IMODE(path.stat().st_mode) for path in [server.folder, *server.folder.rglob("*")]}
    assert os.name == "nt" or modes == {0o700, 0o600}


def test_a_stale_request_does_nothing(server):
    seen = json.loads(server.ask("PUT", "/api/files/preferences?name=a.csv", CHOICES).content)["revision"]
    views = [
        json.loads(server.ask("POST", f"/api/do/add-rule?seen={seen}", {"row": ["forbid", name, "x"]}).content)
        for name in ("Ada", "Bo")
    ]
    assert [(view["was_stale"], len(view["rules"])) for view in views] == [(False, 1), (True, 1)]


def test_the_child_ends_with_a_server_that_is_killed(server, tmp_path):
    child = long_run(server, tmp_path)
    server.process.kill()
    server.process.communicate(timeout=120)  # The child shares its standard error, which stays open until it ends.
    assert not child.is_running() or child.status() == psutil.STATUS_ZOMBIE or child.wait(60) is None


def test_a_port_in_use_and_a_missing_browser_get_a_message(run, monkeypatch):
    from kstable.web.server import _open

    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, message = run("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert (status, "Choose another with --port" in message) == (2, True)
    monkeypatch.setattr("webbrowser.open", lambda _: False)
    said = []
    _open("http://127.0.0.1:1/", said.append)
    assert "No browser could be opened" in said[0]
