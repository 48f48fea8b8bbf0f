"""A server of the test's own, and a browser that reaches only that."""

import http.client
import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

import pytest

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


class Server:
    def __init__(self, folder, *flags, **variables):
        self.folder = folder
        self.process = subprocess.Popen(
            [sys.executable, "-m", "kstable", "serve", *flags],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"KSTABLE_HOME": str(folder)} | variables,
        )
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, (self.token,) = parts.port, parse_qs(parts.query)["token"]

    def connection(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def ask(self, method, path, body=None, headers=(), token=None):
        """The response, with its `content`."""
        query = f"token={self.token if token is None else token}&tab=test"
        connection = self.connection()
        body = json.dumps(body) if isinstance(body, dict) else body
        connection.request(method, f"{path}{'&' if '?' in path else '?'}{query}", body, dict(headers))
        response = connection.getresponse()
        response.content = response.read()
        connection.close()
        return response

    def stop(self):
        self.process.terminate()
        return self.process.communicate(timeout=60)[1]


@contextmanager
def serving(folder, *flags, **variables):
    server = Server(folder, *flags, **variables)
    try:
        yield server
    finally:
        if server.process.poll() is None:
            server.stop()


@contextmanager
def chromium():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("no Chromium is installed, so the page cannot be tried in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)
