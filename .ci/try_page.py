"""Have an installed kstable's page run the demo, with the standard library alone."""

import json
import os
import subprocess
import sys
import tempfile
import time
import urllib.request


def main(program: str) -> None:
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen(
            [program, "serve", "--no-browser"],
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"KSTABLE_HOME": home},
        ) as server,
    ):
        assert server.stdout is not None
        root, query = server.stdout.readline().strip().split("?")
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def fetch(path: str, body: bytes | None = None) -> bytes:
            return direct.open(f"{root}{path}?{query}&tab=ci", body, timeout=300).read()

        try:
            assert b"main.js" in fetch("")
            assert fetch("static/main.js")
            for path in ("api/claim", "api/do/demo", "api/do/run"):
                fetch(path, b"{}")
            while (run := json.loads(fetch("api/progress")))["state"] == "running":
                time.sleep(0.5)
            assert run["state"] == "done", run
            assert b"Allocation report" in fetch("download/report.html")
        finally:
            server.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
